/** Shows progress on standard error: one line rewritten in place on a terminal, or an occasional new line in a log. */
export class StatusLine {
  private readonly terminal = process.stderr.isTTY === true;
  private nextUpdateAt = Date.now() + 1000;
  private shown = false;

  show(text: string): void {
    if (Date.now() < this.nextUpdateAt) return;
    this.nextUpdateAt = Date.now() + (this.terminal ? 100 : 2000);
    this.shown = this.terminal;
    process.stderr.write(this.terminal ? `\r${text}\x1b[K` : `${text}\n`);
  }

  clear(): void {
    if (this.shown) process.stderr.write("\r\x1b[K");
    this.shown = false;
  }
}
