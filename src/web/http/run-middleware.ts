import type { Request, RequestHandler, Response } from "express";

/** Resolves when the middleware calls `next`, and rejects with the error that it passes. */
export function runMiddleware(middleware: RequestHandler, request: Request, response: Response): Promise<void> {
  return new Promise((resolve, reject) => {
    void middleware(request, response, (error?: unknown) => (error ? reject(error as Error) : resolve()));
  });
}
