export { type ParseFileOptions, parseFile } from "./parse-file.js";
export { type SettingsOptions, settings } from "./settings.js";
