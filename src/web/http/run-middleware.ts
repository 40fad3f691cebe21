import type { Request, RequestHandler, Response } from "express";

/** Resolves when the middleware calls `next`, and rejects with the error that it passes. */
export async function runMiddleware(middleware: RequestHandler, request: Request, response: Response): Promise<void> {
  const error = await new Promise<Error | "route" | "router" | undefined>(
    (next) => void middleware(request, response, next),
  );
  if (error && typeof error !== "string") throw error;
}
