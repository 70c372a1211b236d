// A grid of coloured cells on a canvas. It knows nothing of trains: the server's cab says what
// each cell holds.

// Columns and rows, from the cab's roomiest layout to its smallest.
const LAYOUTS = [[146, 40], [100, 30], [80, 24]];
const MOST_COLUMNS = 240, MOST_ROWS = 100;
const LEGIBLE = 14; // CSS pixels of font
const ADVANCE = 0.602, LINE = 1.16, ASCENT = 0.928; // of the font's size
const BRAILLE = 0x2800;
// The column and row of each dot, in the order of the pattern's bits.
const DOTS = [[0, 0], [0, 1], [0, 2], [1, 0], [1, 1], [1, 2], [0, 3], [1, 3]];

// Left, top, right and bottom in eighths of a cell. A font's own blocks would leave seams.
const BLOCKS = { "▀": [0, 0, 8, 4], "▐": [4, 0, 8, 8], "▔": [0, 0, 8, 1] };
[..."▁▂▃▄▅▆▇█"].forEach((block, i) => { BLOCKS[block] = [0, 7 - i, 8, 8]; });
[..."▏▎▍▌▋▊▉"].forEach((block, i) => { BLOCKS[block] = [0, 0, i + 1, 8]; });

export class Screen {
  constructor(canvas, text) {
    this.canvas = canvas;
    this.text = text;
    this.context = canvas.getContext("2d");
    this.stale = new Set();
  }

  // Fills the canvas's parent, and is blank afterwards.
  fit() {
    const { clientWidth, clientHeight } = this.canvas.parentElement;
    const scale = window.devicePixelRatio;
    const fonts = LAYOUTS.map(([columns, rows]) =>
      Math.min(clientWidth / columns / ADVANCE, clientHeight / rows / LINE));
    const font = (fonts.find((size) => size >= LEGIBLE) ?? fonts[fonts.length - 1]) * scale;
    // Whole pixels of the device, so that neighbours meet exactly.
    this.width = Math.max(Math.floor(font * ADVANCE), 1);
    this.font = this.width / ADVANCE;
    this.height = Math.max(Math.floor(this.font * LINE), 1);
    const [columns, rows] = LAYOUTS[LAYOUTS.length - 1];
    this.columns = clamp(Math.floor(clientWidth * scale / this.width), columns, MOST_COLUMNS);
    this.rows = clamp(Math.floor(clientHeight * scale / this.height), rows, MOST_ROWS);
    this.canvas.width = this.columns * this.width;
    this.canvas.height = this.rows * this.height;
    this.canvas.style.width = `${this.canvas.width / scale}px`;
    this.canvas.style.height = `${this.canvas.height / scale}px`;
    this.cells = Array.from({ length: this.rows }, () => Array(this.columns).fill(null));
    this.text.replaceChildren(...this.cells.map(() => document.createElement("div")));
    this.stale.clear();
  }

  cellAt(event) {
    const { left, top, width, height } = this.canvas.getBoundingClientRect();
    const along = (share, count) => clamp(Math.floor(share * count), 0, count - 1);
    return {
      x: along((event.clientX - left) / width, this.columns),
      y: along((event.clientY - top) / height, this.rows),
    };
  }

  paint(runs) {
    if (!this.stale.size) requestAnimationFrame(() => this.draw());
    for (const [x, y, characters, colour, background, isBold] of runs) {
      if (y >= this.rows) continue;
      [...characters].slice(0, Math.max(this.columns - x, 0)).forEach((character, i) => {
        this.cells[y][x + i] = { character, colour, background, isBold };
      });
      this.stale.add(y);
    }
  }

  draw() {
    const { context, width, height } = this;
    for (const y of this.stale) {
      const row = this.cells[y];
      context.save();
      context.translate(0, y * height);
      context.beginPath();
      context.rect(0, 0, this.canvas.width, height);
      context.clip();
      // All backgrounds first, since a letter may reach into the next cell.
      row.forEach((cell, x) => {
        if (!cell) return;
        context.fillStyle = cell.background;
        context.fillRect(x * width, 0, width, height);
      });
      let isBold;
      row.forEach((cell, x) => {
        if (!cell?.character.trim()) return;
        if (cell.isBold !== isBold) {
          isBold = cell.isBold;
          context.font = `${isBold ? "bold " : ""}${this.font}px Cab, monospace`;
        }
        context.fillStyle = cell.colour;
        this.drawCharacter(cell.character, x * width, row[x + 1]?.character === "" ? 2 : 1);
      });
      context.restore();
      this.text.children[y].textContent = row.map((cell) => cell?.character ?? " ").join("");
    }
    this.stale.clear();
  }

  drawCharacter(character, left, cells) {
    const { context, width, height } = this;
    const pattern = character.codePointAt(0) - BRAILLE;
    if (character in BLOCKS) {
      const [x, y, right, bottom] = BLOCKS[character].map((eighths, i) =>
        Math.round(eighths * (i % 2 ? height : width) / 8));
      context.fillRect(left + x, y, right - x, bottom - y);
    } else if (pattern >= 0 && pattern < 2 ** DOTS.length) {
      const size = Math.max(Math.round(width / 3), 1);
      DOTS.filter((_, bit) => pattern & (1 << bit)).forEach(([x, y]) => context.fillRect(
        left + Math.round(((x + 0.5) * width - size) / 2),
        Math.round((y + 0.5) * height / 4 - size / 2), size, size));
    } else {
      context.fillText(character, left, Math.round(this.font * ASCENT), cells * width);
    }
  }
}

function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}
