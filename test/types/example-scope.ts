// What the examples in doc comments may use without declaring it, beside all that typewell exports.
import type { Express } from "express";
import type { Pool } from "pg";
import { type App, type Context, type Dependency, type FetchHandler, model, type Router, t } from "typewell";
import type { Channel } from "typewell/channels";
import type { Task, TaskQueue } from "typewell/tasks";
import type { Templates } from "typewell/templates";
import type { TestClient } from "typewell/testing";

export { createReadStream } from "node:fs";
export { writeFile } from "node:fs/promises";
export * as Sentry from "@sentry/node";
export { default as express } from "express";
export { default as helmet } from "helmet";
export { afterAll, expect } from "vitest";

export class Item extends model({ name: t.string(), price: t.number() }) {}

export declare const app: App;
export declare const router: Router;
export declare const ctx: Context;
export declare const request: Request;
export declare const client: TestClient;
export declare const pages: Templates;
export declare const queue: TaskQueue;
export declare const welcome: Task<string>;
export declare const added: Channel<Item>;
export declare const currentUser: Dependency<typeof user>;
export declare const database: Dependency<typeof db>;

export declare const item: Item;
export declare const user: { id: number; name: string };
export declare const account: { passwordHash: string };
export declare const password: string;
export declare const secret: string;
export declare const expressApp: Express;
export declare const yoga: FetchHandler;
export declare const pool: Pool;
export declare const db: {
  findItem(id: number): Promise<Item>;
  listItems(limit: number): Promise<Item[]>;
  addItem(item: Item): Promise<Item>;
  updateItem(id: number, changes: Partial<Item>): Promise<Item>;
  deleteItem(id: number): Promise<void>;
  findAccount(name: string): Promise<typeof account | undefined>;
  findAccountByKey(key: string): Promise<typeof account | undefined>;
  migrate(): Promise<void>;
  close(): Promise<void>;
};

export declare function login(): Promise<string>;
export declare function sendMail(to: string, text: string): Promise<void>;
export declare function sendDigest(): Promise<void>;
