import { contrast, type Rgb, rgbOf, textOn, WHITE } from "../../../protocol/color.ts";

/** WCAG 2.2 §1.4.3 asks for 4.5. The rest covers the page's background, which is a little off the card's. */
const MIN_CONTRAST = 5.2;
const BLACK = [0, 0, 0];
/** `--card` in the dark scheme. */
const DARK_CARD = [0x1a, 0x1d, 0x23];

/** The style sheet's accent properties for a `#rrggbb` colour, each readable where it is used. */
export function accentProperties(hex: string): Record<string, string> {
  const accent = rgbOf(hex);
  return {
    "--accent": hex,
    "--on-accent": textOn(hex),
    "--link-on-light": toCssColor(adjustForContrast(accent, WHITE, BLACK)),
    "--link-on-dark": toCssColor(adjustForContrast(accent, DARK_CARD, WHITE)),
  };
}

/** Moves a colour toward `goal`, no further than it takes to stand out from `background`. */
function adjustForContrast(color: Rgb, background: Rgb, goal: Rgb): Rgb {
  for (let share = 0; share < 1; share += 0.02) {
    const mixed = color.map((channel, index) => Math.round(channel * (1 - share) + (goal[index] ?? 0) * share));
    if (contrast(mixed, background) >= MIN_CONTRAST) return mixed;
  }
  return goal;
}

function toCssColor(color: Rgb): string {
  return `rgb(${color.join(" ")})`;
}
