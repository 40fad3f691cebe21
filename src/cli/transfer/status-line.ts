/** Progress, on standard error. A terminal gets one line that is rewritten, and a log gets a line now and then. */
export class StatusLine {
  private readonly terminal = process.stderr.isTTY === true;
  private due = Date.now() + 1000;
  private shown = false;

  show(text: string): void {
    if (Date.now() < this.due) return;
    this.due = Date.now() + (this.terminal ? 100 : 2000);
    this.shown = this.terminal;
    process.stderr.write(this.terminal ? `\r${text}\x1b[K` : `${text}\n`);
  }

  clear(): void {
    if (this.shown) process.stderr.write("\r\x1b[K");
    this.shown = false;
  }
}
