import type { Message } from "../../schema/appearance.js";
import type { english } from "./english.js";

export type TextKey = keyof typeof english;

export type Catalogue = Readonly<Record<TextKey, Message>>;
