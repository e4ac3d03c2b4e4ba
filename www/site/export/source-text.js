// Numbers and comments for generated code.

const COMMENT_WIDTH = 80;

/**
 * The shortest text that reads back as the same double, and as a float rather than an integer.
 * @param {number} value
 */
export function float(value) {
  const text = String(value);
  return /[.e]/.test(text) ? text : `${text}.0`;
}

/**
 * Text from a log's header, kept to one line so that it cannot leave its comment, and without the
 * invisible marks that make code read otherwise than it runs.
 * @param {string} text
 */
export function oneLine(text) {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]+/gu, " ");
}

/**
 * Wraps each paragraph, and opens each line with `mark`. Later lines are indented.
 * @param {string[]} paragraphs
 * @param {string} mark
 */
export function comment(paragraphs, mark) {
  const wrap = (/** @type {string} */ paragraph) => {
    const [first, ...words] = oneLine(paragraph).split(" ");
    const lines = [`${mark} ${first}`];
    for (const word of words) {
      if (lines[lines.length - 1].length + word.length >= COMMENT_WIDTH) lines.push(`${mark}  `);
      lines[lines.length - 1] += ` ${word}`;
    }
    return lines;
  };
  return paragraphs.flatMap(wrap).join("\n");
}
