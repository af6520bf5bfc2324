import { type BodyWriter, toList, toText, type Values } from "./request.js";

/** A form's fields as pairs. Those in `jsonFields` hold objects, and are sent as JSON. */
export function formPairs(body: unknown, jsonFields: string[], write: (value: unknown) => string): [string, unknown][] {
  return Object.entries((body ?? {}) as Values).flatMap(([name, value]) => {
    const items = jsonFields.includes(name) && value !== undefined ? [write(value)] : toList(value);
    return items.map((item): [string, unknown] => [name, item]);
  });
}

export function formBody(jsonFields: string[] = [], write: (value: unknown) => string = JSON.stringify): BodyWriter {
  return (body, headers) => {
    headers.set("content-type", "application/x-www-form-urlencoded");
    const form = new URLSearchParams();
    for (const [name, value] of formPairs(body, jsonFields, write)) form.append(name, toText(value));
    return form.toString();
  };
}

export function multipartBody(
  jsonFields: string[] = [],
  write: (value: unknown) => string = JSON.stringify,
): BodyWriter {
  return (body, headers) => {
    // `Request` sets it, with the boundary. A caller's own would lack that.
    headers.delete("content-type");
    const form = new FormData();
    for (const [name, value] of formPairs(body, jsonFields, write)) {
      if (value instanceof Uint8Array) form.append(name, new Blob([value.slice()]));
      else form.append(name, value instanceof Blob ? value : toText(value));
    }
    return form;
  };
}

/** Without a `type`, a Blob is sent with its own. */
export function rawBody(type?: string): BodyWriter {
  return (body, headers) => {
    if (type && !headers.has("content-type")) headers.set("content-type", type);
    return body instanceof Blob || body instanceof Uint8Array ? (body as Blob) : toText(body);
  };
}

export function readText(response: Response): Promise<string> {
  return response.text();
}

export function readBlob(response: Response): Promise<Blob> {
  return response.blob();
}

export function readNothing(): undefined {
  return undefined;
}
