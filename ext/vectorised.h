/* In place of `void`: also compiled for wider vectors, chosen at load time. All give the same bits. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define VECTORISED __attribute__((target_clones("avx512f", "avx2", "default"), flatten)) void
#else
#define VECTORISED void
#endif
