"""Posts that jump, repeat or turn round."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from advisor.base.errors import InputError
from advisor.model.posts import Direction, Jump, Posts
from advisor.words.posts import Repeated, posts_json

UP, DOWN = Direction.INCREASING, Direction.DECREASING
POSTS = Posts(0.0, UP, (Jump(800, 500, UP), Jump(1700, 10_000, DOWN)), 2400)


@st.composite
def any_posts(draw):
    places = sorted(draw(st.sets(st.integers(1, 49), min_size=1, max_size=5)))
    origins, ways = st.integers(0, 60).map(lambda n: 100.0 * n), st.sampled_from(Direction)
    jumps = tuple(Jump(100.0 * x, draw(origins), draw(ways)) for x in places)
    return Posts(draw(origins), draw(ways), jumps, 5000.0)


@given(any_posts(), st.integers(0, 5000))
def test_a_post_names_its_place_from_either_end(posts, position):
    post, back = posts.post(position), posts.mirrored(5000.0)
    assert posts.position(post) == pytest.approx(position, abs=0.02)
    assert back.position(post) == pytest.approx(5000 - position, abs=0.02)


@given(any_posts(), st.integers(-300, -1) | st.integers(5001, 5300))
def test_a_train_beyond_an_end_is_not_put_back_on_the_line(posts, position):
    """A post may lie beyond both ends, so there only the train's whereabouts can tell."""
    post, back = posts.post(position), posts.mirrored(5000.0)
    assert not 0 <= posts.position(post) <= 5000
    assert not 0 <= back.position(post) <= 5000
    assert posts.position(post, near=position - 5) == pytest.approx(position, abs=0.02)


@pytest.mark.parametrize(
    ("post", "words"),
    [
        (600.0, "ambiguous.*#1 for the one 0.600 km along, or #2 for the one 0.900 km"),
        (Repeated(600.0, 3), "2 times. Correct #3"),
        (5000.0, "no km 5.0: its posts jump from km 1.4 to km 10.0"),
    ],
)
def test_a_post_that_names_no_one_place_is_refused(post, words):
    with pytest.raises(InputError, match=words):
        POSTS.checked(post)


def test_round_posts_follow_each_run():
    found = [(round(x), round(post)) for x, post in POSTS.round_posts(400, 2300, 500)]
    assert found == [(500, 500), (800, 500), (1300, 1000), (1700, 10_000), (2200, 9500)]


def test_json_says_which_only_of_a_post_that_repeats():
    record = posts_json(from_km=POSTS.post(900), to_km=POSTS.post(2000))
    assert record == {"from_km": 0.6, "to_km": 9.7, "from_which": 2}
