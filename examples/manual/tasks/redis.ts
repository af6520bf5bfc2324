import { App, model, settings, t } from "typewell";
import { taskQueue } from "typewell/tasks";

class Config extends model({ queueUrl: t.secret().optional() }) {}
const config = settings(Config);

export const app = new App();
export const queue = taskQueue(app, { redisUrl: config.queueUrl });
