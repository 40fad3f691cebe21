import { readFileSync } from "node:fs";
import { extname } from "node:path";
import { SetupError } from "../../util/setup-error.js";
import type { Appearance } from "../../schema/appearance.js";

/** The site's own colours and logo, as files: the content security policy allows nothing inline. */
export interface Theme {
  readonly css?: string;
  readonly logo?: { readonly type: string; readonly bytes: Buffer };
}

type Colour = readonly number[];

const [white, black]: [Colour, Colour] = [
  [255, 255, 255],
  [0, 0, 0],
];
const darkSurface: Colour = [0x19, 0x1d, 0x20];
const logoTypes: Readonly<Record<string, string>> = {
  ".svg": "svg+xml",
  ".png": "png",
  ".jpg": "jpeg",
  ".jpeg": "jpeg",
  ".webp": "webp",
};

export function buildTheme({ accent, logo }: Appearance): Theme {
  return { css: accent && buildCss(accent), logo: logo === undefined ? undefined : readLogo(logo) };
}

function readLogo(path: string): Theme["logo"] {
  const type = logoTypes[extname(path).toLowerCase()];
  if (!type) throw new SetupError(`logo names ${path}, which is not an SVG, PNG, JPEG or WebP file.`);
  try {
    return { type: `image/${type}`, bytes: readFileSync(path) };
  } catch (error) {
    throw new SetupError(`logo names ${path}, but there is no such file.`, { cause: error });
  }
}

function buildCss(accent: string): string {
  const colour = [1, 3, 5].map((at) => parseInt(accent.slice(at, at + 2), 16));
  const rule = (surface: Colour, ink: Colour, tint: number): string => {
    const soft = mix(surface, colour, tint);
    let readable: Colour = colour;
    // WCAG requires a contrast of 4.5 on every background. The tinted and the hover backgrounds are the worst cases.
    while ([soft, mix(surface, ink, 0.08)].some((behind) => contrast(readable, behind) < 4.7)) {
      readable = mix(readable, ink, 0.05);
    }
    const values = { accent: readable, "accent-strong": mix(readable, ink, 0.2), "accent-soft": soft };
    return `:root { ${Object.entries(values)
      .map(([name, value]) => `--${name}: rgb(${value.map(Math.round).join(" ")});`)
      .join(" ")} }`;
  };
  return `${rule(white, black, 0.1)}\n@media (prefers-color-scheme: dark) { ${rule(darkSurface, white, 0.16)} }\n`;
}

function mix(from: Colour, to: Colour, share: number): Colour {
  return from.map((part, index) => part + ((to[index] ?? 0) - part) * share);
}

function contrast(a: Colour, b: Colour): number {
  const [one, other] = [luminance(a) + 0.05, luminance(b) + 0.05];
  return Math.max(one, other) / Math.min(one, other);
}

function luminance(colour: Colour): number {
  const [red = 0, green = 0, blue = 0] = colour.map((part) =>
    part <= 10.3 ? part / 3294.6 : ((part / 255 + 0.055) / 1.055) ** 2.4,
  );
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}
