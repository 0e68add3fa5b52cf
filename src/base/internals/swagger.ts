export interface DocumentFactory<Document> {
  createDocument: (...args: unknown[]) => Document;
}

const wrapped = new WeakSet<object>();

/** Once for each `SwaggerModule`. Only the host's own call of `createDocument` can add to a document's components. */
export function editEveryDocument<Document>(
  SwaggerModule: DocumentFactory<Document>,
  edit: (document: Document) => Document,
): void {
  if (wrapped.has(SwaggerModule)) return;
  wrapped.add(SwaggerModule);
  const create = SwaggerModule.createDocument.bind(SwaggerModule);
  SwaggerModule.createDocument = (...args) => edit(create(...args));
}
