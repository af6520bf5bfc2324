import { after } from "next/server";
import { app } from "../../../api";

const handler = (request: Request) => app.fetch(request, { waitUntil: after });

export { handler as DELETE, handler as GET, handler as OPTIONS, handler as PATCH, handler as POST, handler as PUT };
