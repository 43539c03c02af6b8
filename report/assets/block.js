// The page's data, and the tables of numbers that report/block.c packs into it.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);

class Block {
  constructor({ rows, low, step, data: base64 }) {
    const text = atob(base64);
    Object.assign(this, { rows, low, step, columns: low.length });
    this.levels = new Uint16Array(rows * this.columns);
    for (let i = 0; i < this.levels.length; i++) {
      this.levels[i] = text.charCodeAt(2 * i) | (text.charCodeAt(2 * i + 1) << 8);
    }
  }

  at(row, column) {
    const level = this.levels[row * this.columns + column];
    return level === 65535 ? NaN : this.low[column] + this.step[column] * level;
  }
}

// The last index whose time is not after `time`, or zero.
function rowAt(times, time) {
  let low = 0;
  for (let high = times.length - 1; low < high; ) {
    const middle = (low + high + 1) >> 1;
    if (times[middle] <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}
