export { type TemplateOptions, type Templates, templates } from "./templates.js";
