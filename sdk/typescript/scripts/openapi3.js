// Makes the OpenAPI 3 document from the two Swagger documents that buf generates from the protos. It adds only what
// those cannot say: media types, headers, the details of an error, and the routes that have no RPC.
import { convertObj } from "swagger2openapi";

const text = (description) => ({ type: "string", description });
const schemaNamed = (name) => ({ $ref: `#/components/schemas/${name}` });
const header = (description) => ({ description, schema: { type: "string" } });

const textFile = { schema: { type: "string" } };
const binaryFile = { schema: { type: "string", format: "binary" } };
const warningHeader = header("Names a query parameter that was ignored.");

export async function toOpenAPI3(routes, downloads) {
  const swagger = {
    ...routes,
    paths: { ...routes.paths, ...downloads.paths },
    definitions: { ...routes.definitions, ...downloads.definitions },
  };
  const tidied = JSON.parse(JSON.stringify(swagger), tidySchema);
  const { openapi: document } = await convertObj(tidied, { targetVersion: "3.0.3" });

  describeDownloads(document);
  describeErrors(document.components);
  for (const methods of Object.values(document.paths)) {
    Object.values(methods).forEach(completeOperation);
  }
  describeWatch(document.paths["/v1/matches/{id}/watch"].get);
  describeKeys(document);
  addPublicRoutes(document.paths);
  return document;
}

/** Mends two habits of the Swagger generator that mislead tools. It is a reviver for JSON.parse. */
function tidySchema(_key, schema) {
  // OpenAPI 3.0 ignores whatever stands beside a reference.
  if (schema?.$ref) {
    const reference = { $ref: schema.$ref };
    const description = schema.description ?? schema.title;
    return description ? { description, allOf: [reference] } : reference;
  }
  // An enum's zero means "not given". Tools take a field with a default for one that is always there.
  if (schema?.enum) {
    delete schema.default;
  }
  return schema;
}

/** Over gRPC a file is a stream of chunks, but over REST it is the body itself. */
function describeDownloads({ paths, components }) {
  delete components.schemas.v1Chunk;

  paths["/v1/instances/upload"].post.requestBody = {
    description: "A line of JSON for each part, which is an instance with some of the whole one's lists.",
    required: true,
    content: { "application/x-ndjson": textFile },
  };

  const content = paths["/v1/instances/{id}/content"].get;
  content.responses[200] = {
    description: "The instance.",
    content: { "application/json": { schema: schemaNamed("v1Instance") }, "application/x-protobuf": binaryFile },
  };

  const exported = paths["/v1/matches/{id}/export"].get;
  exported.responses[200] = {
    description: "The file.",
    content: {
      "text/csv": textFile,
      "text/html": textFile,
      "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet": binaryFile,
    },
  };

  paths["/v1/matches/{id}/report"] = {
    get: {
      summary: "Returns the report, as an export in the format html does.",
      operationId: "MatchService_Report",
      tags: exported.tags,
      parameters: exported.parameters.filter((parameter) => parameter.in === "path"),
      responses: { 200: { description: "A page that needs no other file.", content: { "text/html": textFile } } },
    },
  };
}

function describeErrors(components) {
  const violation = { type: "object", properties: { field: text("Where the problem is."), description: text("What it is."), reason: text("Its code.") } };
  components.schemas.rpcErrorDetail = {
    type: "object",
    description: "A google.rpc.ErrorInfo, RetryInfo or BadRequest, or a matchd.v1.Problems.",
    required: ["@type"],
    properties: {
      "@type": text("Which of those it is."),
      reason: text("ErrorInfo: the cause, for programs, such as BAD_INPUT, NOT_FOUND or BUSY."),
      domain: text('ErrorInfo: "matchd".'),
      metadata: { type: "object", additionalProperties: { type: "string" } },
      retryDelay: text('RetryInfo: how long to wait before trying again, such as "1s".'),
      fieldViolations: { type: "array", description: "BadRequest: the problems.", items: violation },
      problems: { type: "array", description: "Problems: the same, as data.", items: schemaNamed("v1Problem") },
    },
  };
  components.schemas.rpcStatus = {
    type: "object",
    description: "An error.",
    required: ["code", "message"],
    properties: {
      code: { type: "integer", format: "int32", description: "The gRPC status code." },
      message: text("The place and the cause, for people."),
      details: { type: "array", items: schemaNamed("rpcErrorDetail") },
    },
  };
  delete components.schemas.protobufAny;
  components.responses = { Error: errorResponse(schemaNamed("rpcStatus")) };
}

function errorResponse(schema) {
  return {
    description: "An error.",
    headers: { "Retry-After": header("The seconds to wait, if the same call may succeed later."), "Matchd-Warning": warningHeader },
    content: { "application/json": { schema } },
  };
}

function completeOperation(operation) {
  operation.responses[200].headers = { "Matchd-Warning": warningHeader };
  operation.responses.default = { $ref: "#/components/responses/Error" };
  for (const parameter of operation.parameters ?? []) {
    parameter.required ||= /\bRequired\./.test(parameter.description); // which is how the protos say it
  }
}

function describeWatch(operation) {
  operation.responses[200].description = "A line of JSON for each change, until the match has ended or a line has an error.";
  const wrapped = { type: "object", required: ["error"], properties: { error: schemaNamed("rpcStatus") } };
  operation.responses.default = errorResponse({ oneOf: [schemaNamed("rpcStatus"), wrapped] });
}

function describeKeys(document) {
  const description = "An API key, a results key or a host token, if the server has keys.";
  document.components.securitySchemes = { bearer: { type: "http", scheme: "bearer", description } };
}

function addPublicRoutes(paths) {
  const plain = (description) => ({ description, content: { "text/plain": textFile } });
  const anyObject = { schema: { type: "object", additionalProperties: true } };
  const json = { description: "The document.", content: { "application/json": anyObject } };
  const route = (operationId, summary, responses) => ({ get: { summary, operationId, security: [], responses } });

  paths["/healthz"] = route("Liveness", "Says that the process is alive.", { 200: plain("It is.") });
  paths["/readyz"] = route("Readiness", "Says whether to send calls here.", {
    200: plain("The server is ready."),
    503: plain("It is shutting down, or its database is unavailable."),
  });
  paths["/openapi.json"] = route("Swagger2", "Describes the routes that send no file, in Swagger 2.", { 200: json });
  paths["/openapi.v3.json"] = route("OpenAPI3", "Describes every route, in OpenAPI 3.", { 200: json });
}
