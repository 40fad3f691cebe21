/** Builds a Prisma 5 schema in which one model has this many related models, each with a few fields. */
export function buildWideSchema(neighbours: number): string {
  const names = Array.from({ length: neighbours }, (_, index) => `Thing${index}`);
  const models = names.map(
    (name) => `model ${name} {
  id        String   @id @default(cuid())
  name      String
  slug      String   @unique
  amount    Decimal?
  count     Int      @default(0)
  active    Boolean  @default(true)
  createdAt DateTime @default(now())
  updatedAt DateTime @updatedAt
  hubId     String
  hub       Hub      @relation(fields: [hubId], references: [id], onDelete: Cascade)
}`,
  );
  return `datasource db {
  provider = "sqlite"
  url      = env("DATABASE_URL")
}
model Hub {
  id   String @id @default(cuid())
  name String
  ${names.map((name) => `${name.toLowerCase()}s ${name}[]`).join("\n  ")}
}
${models.join("\n")}
`;
}
