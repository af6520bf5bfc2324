// While it loads, Nunjucks' browser build looks for the global object with `new Function`, and then as `self`. In an ESM
// bundle on a Node that forbids `new Function` it finds neither, and the whole app would fail to start.
const isMissing = !("self" in globalThis);
if (isMissing) Object.assign(globalThis, { self: globalThis });

/** Other libraries take `self` as the sign of a browser, so it must not stay. */
export function removeTemporarySelf(): void {
  if (isMissing) Reflect.deleteProperty(globalThis, "self");
}
