import { readFileSync } from "node:fs";

export const orderText = readFileSync(new URL("../order.json", import.meta.url), "utf8").trim();

const NAMES = ["Trail running shoes", "Wool socks, 3 pairs", "Head torch", "Water bottle 750 ml", "Rain jacket"];

/** The rows of the list. Every server drops `cost`. */
export const products = Array.from({ length: 100 }, (_, index) => ({
  id: 1000 + index,
  name: `${NAMES[index % NAMES.length]} ${index}`,
  price: (450 + index * 1337) / 100,
  inStock: index % 3 !== 0,
  tags: index % 4 === 0 ? [] : ["outdoor", "sale"],
  cost: (200 + index * 611) / 100,
}));

export const totalOf = (order) => order.lines.reduce((sum, line) => sum + line.price * line.quantity, 0);

export const ORIGIN = "https://shop.example";
export const API_KEY = "bench-key";
export const STATUSES = ["pending", "paid", "shipped"];
export const SKU = /^SKU-\d{4}$/;
export const ZIP = /^\d{5}$/;

/** Stands for a pool of connections, which a request takes one of and gives back. */
export const pool = {
  inUse: 0,
  async connect() {
    this.inUse++;
    return { find: (id) => ({ ...products[id % products.length], id }), release: () => void this.inUse-- };
  },
};
