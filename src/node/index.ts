export { fromNode } from "./from-node/from-node.js";
export { type NodeHandler, toNodeHandler } from "./to-node/handler.js";
