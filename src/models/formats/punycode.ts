/** Decodes the part of a label after `xn--`, by RFC 3492. `URL` only goes the other way, and has checked the label. */
export function fromPunycode(label: string): string {
  const split = label.lastIndexOf("-");
  const characters = [...label.slice(0, Math.max(split, 0))];
  let point = 128;
  let bias = 72;
  let position = 0;
  for (let at = split + 1; at < label.length; position++) {
    let delta = 0;
    for (let weight = 1, step = 36; at < label.length; step += 36) {
      // Letters count from 0 and digits from 26, the other way round from base 36.
      const digit = (Number.parseInt(label.charAt(at++), 36) + 26) % 36;
      const threshold = Math.min(Math.max(step - bias, 1), 26);
      delta += digit * weight;
      if (digit < threshold) break;
      weight *= 36 - threshold;
    }
    const places = characters.length + 1;
    bias = nextBias(Math.floor(delta / (position === 0 ? 700 : 2)), places);
    point += Math.floor((position + delta) / places);
    position = (position + delta) % places;
    characters.splice(position, 0, point <= 0x10ffff ? String.fromCodePoint(point) : "\ufffd");
  }
  return characters.join("");
}

function nextBias(damped: number, places: number): number {
  let delta = damped + Math.floor(damped / places);
  let bias = 0;
  for (; delta > 455; bias += 36) delta = Math.floor(delta / 35);
  return bias + Math.floor((36 * delta) / (delta + 38));
}
