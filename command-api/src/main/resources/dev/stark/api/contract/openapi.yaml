openapi: 3.1.0
info:
  title: Stark Secrets
  version: 0.1.0
  description: |
    A secrets backend on Kafka. A secret's values go in; only metadata comes out.

    A reply is `{success, data}` or `{success, error}`. It has every field unless its schema says that one is left out, and it may gain
    fields. An unknown or repeated field in a request is refused, as is a write with an unknown, empty or repeated query parameter.
    `X-Correlation-ID` is echoed.

    A stream (`application/x-ndjson`) is one JSON object a line, with no envelope; its schema is that of a line. Empty lines keep it alive.

    `x-access` is the least role that may call an operation; with `cluster-` in front, the token must be for all namespaces. Four values
    stand for another bearer credential: `sign-in-link` for the code of a link that `stark dev` printed,
    `joining-node` for a join token, `subscriber` for the token that a node got when it enrolled, and
    `master-key` for `HASH.PROOF`, which is a new token's SHA-256 and the HMAC-SHA256 of `stark recover HASH`, both in hex. The key of the
    HMAC is the SHA-256 of the master key's text.

    `x-record` names the Java record that a schema mirrors.
servers: [{url: /}]
security: [{bearer: []}]

paths:
  /:
    get: {operationId: getConsole, tags: [web], x-access: anyone, security: [], summary: Load the console's page,
      responses: {'200': {description: The file}, default: {$ref: '#/components/responses/Error'}}}
  /node:
    get: {operationId: getBrowserNode, tags: [web], x-access: anyone, security: [], summary: Load the browser node's page,
      responses: {'200': {description: The file}, default: {$ref: '#/components/responses/Error'}}}
  /web/{folder}/{name}:
    get: {operationId: getWebFile, tags: [web], x-access: anyone, security: [], summary: Load a file of those pages,
      parameters: [{name: folder, in: path, required: true, schema: {type: string}}, {$ref: '#/components/parameters/Name'}],
      responses: {'200': {description: The file}, default: {$ref: '#/components/responses/Error'}}}
  /live:
    get: {operationId: getLiveness, tags: [health], x-access: anyone, security: [], summary: Succeed while the process serves,
      parameters: [{$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Probe'}, default: {$ref: '#/components/responses/Error'}}}
  /health:
    get: {operationId: getHealth, tags: [health], x-access: anyone, security: [], summary: Succeed unless a part has stopped for good,
      parameters: [{$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Probe'}, default: {$ref: '#/components/responses/Error'}}}
  /ready:
    get: {operationId: getReadiness, tags: [health], x-access: anyone, security: [], summary: Succeed once the server has caught up with the log,
      parameters: [{$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Probe'}, default: {$ref: '#/components/responses/Error'}}}
  /metrics:
    get: {operationId: getMetrics, tags: [health], x-access: cluster-viewer, summary: Read the metrics,
      parameters: [{$ref: '#/components/parameters/Position'}],
      responses: {'200': {description: Prometheus's text format, content: {text/plain: {schema: {type: string}}}},
        default: {$ref: '#/components/responses/Error'}}}
  /api/status:
    get: {operationId: getStatus, tags: [health], x-access: viewer, summary: Show the cluster as this server sees it,
      parameters: [{$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Status'}, default: {$ref: '#/components/responses/Error'}}}

  /api/openapi.yaml:
    get: {operationId: getOpenApi, tags: [contract], x-access: viewer, summary: Read this document,
      parameters: [{$ref: '#/components/parameters/Position'}],
      responses: {'200': {description: This document, content: {application/yaml: {}}}, default: {$ref: '#/components/responses/Error'}}}
  /registry/subjects:
    get: {operationId: listSubjects, tags: [contract], x-access: viewer, summary: List the Avro subjects, security: [{bearer: []}, {basic: []}],
      parameters: [{$ref: '#/components/parameters/Position'}],
      responses: {
        '200': {description: Their names, content: {application/vnd.schemaregistry.v1+json: {schema: {type: array, items: {type: string}}}}},
        default: {$ref: '#/components/responses/Error'}}}
  /registry/subjects/{name}/versions:
    get: {operationId: listSubjectVersions, tags: [contract], x-access: viewer, summary: List a subject's versions,
      security: [{bearer: []}, {basic: []}],
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Position'}],
      responses: {
        '200': {description: Their numbers, content: {application/vnd.schemaregistry.v1+json: {schema: {type: array, items: {type: integer}}}}},
        '404': {$ref: '#/components/responses/NotRegistered'}, default: {$ref: '#/components/responses/Error'}}}
  /registry/subjects/{name}/versions/{number}:
    get: {operationId: getSubjectVersion, tags: [contract], x-access: viewer, summary: Read a version of a subject,
      security: [{bearer: []}, {basic: []}],
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Position'},
        {name: number, in: path, required: true, schema: {type: string}, description: 'A version, or latest or -1'}],
      responses: {
        '200': {description: The version, content: {application/vnd.schemaregistry.v1+json: {schema: {$ref: '#/components/schemas/SubjectVersion'}}}},
        '404': {$ref: '#/components/responses/NotRegistered'}, default: {$ref: '#/components/responses/Error'}}}
  /registry/schemas/ids/{number}:
    get: {operationId: getSchema, tags: [contract], x-access: viewer, summary: Read an Avro schema by its id, security: [{bearer: []}, {basic: []}],
      parameters: [{$ref: '#/components/parameters/Position'}, {name: number, in: path, required: true, schema: {type: integer}}],
      responses: {'200': {description: 'The schema''s JSON, as a string',
          content: {application/vnd.schemaregistry.v1+json: {schema: {type: object, properties: {schema: {type: string}}}}}},
        '404': {$ref: '#/components/responses/NotRegistered'}, default: {$ref: '#/components/responses/Error'}}}
  /registry/schemas/ids/{number}/versions:
    get: {operationId: listSchemaVersions, tags: [contract], x-access: viewer, summary: List where a schema is used, security: [{bearer: []}, {basic: []}],
      parameters: [{$ref: '#/components/parameters/Position'}, {name: number, in: path, required: true, schema: {type: integer}}],
      responses: {'200': {description: Subjects and versions,
          content: {application/vnd.schemaregistry.v1+json: {schema: {type: array, items: {type: object, properties: {subject: {type: string}, version: {type: integer}}}}}}},
        '404': {$ref: '#/components/responses/NotRegistered'}, default: {$ref: '#/components/responses/Error'}}}
  /registry/schemas/ids/{number}/subjects:
    get: {operationId: listSchemaSubjects, tags: [contract], x-access: viewer, summary: List a schema's subjects, security: [{bearer: []}, {basic: []}],
      parameters: [{$ref: '#/components/parameters/Position'}, {name: number, in: path, required: true, schema: {type: integer}}],
      responses: {'200': {description: Their names,
          content: {application/vnd.schemaregistry.v1+json: {schema: {type: array, items: {type: string}}}}},
        '404': {$ref: '#/components/responses/NotRegistered'}, default: {$ref: '#/components/responses/Error'}}}
  /registry/config:
    get: {operationId: getCompatibility, tags: [contract], x-access: viewer, summary: Read the compatibility level, security: [{bearer: []}, {basic: []}],
      parameters: [{$ref: '#/components/parameters/Position'}],
      responses: {'200': {description: The level,
          content: {application/vnd.schemaregistry.v1+json: {schema: {type: object, properties: {compatibilityLevel: {type: string}}}}}},
        default: {$ref: '#/components/responses/Error'}}}
  /registry/config/{name}:
    get: {operationId: getSubjectCompatibility, tags: [contract], x-access: viewer, summary: Read a subject's compatibility level, security: [{bearer: []}, {basic: []}],
      parameters: [{$ref: '#/components/parameters/Position'}, {$ref: '#/components/parameters/Name'}],
      responses: {'200': {description: The level,
          content: {application/vnd.schemaregistry.v1+json: {schema: {type: object, properties: {compatibilityLevel: {type: string}}}}}},
        '404': {$ref: '#/components/responses/NotRegistered'}, default: {$ref: '#/components/responses/Error'}}}

  /api/secrets:
    get: {operationId: listSecrets, tags: [secrets], x-access: viewer, summary: List secrets,
      parameters: [{name: search, in: query, schema: {type: string}, description: Only those with this in their name},
        {$ref: '#/components/parameters/Scope'}, {$ref: '#/components/parameters/Page'}, {$ref: '#/components/parameters/PageSize'},
        {$ref: '#/components/parameters/Position'}, {name: type, in: query, schema: {$ref: '#/components/schemas/SecretType'}},
        {name: expiringWithin, in: query, schema: {type: integer, minimum: 0},
          description: Only those whose certificate expires within so many seconds}],
      responses: {'200': {$ref: '#/components/responses/Secrets'}, default: {$ref: '#/components/responses/Error'}}}
    post: {operationId: createSecret, tags: [secrets], x-access: writer, summary: Create a secret,
      parameters: [{$ref: '#/components/parameters/Namespace'}, {$ref: '#/components/parameters/IdempotencyKey'},
        {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/SecretRequest'}}}},
      responses: {'201': {$ref: '#/components/responses/SecretWritten'}, default: {$ref: '#/components/responses/Error'}}}
  /api/secrets/name/{name}:
    get: {operationId: getSecret, tags: [secrets], x-access: viewer, summary: Show a secret's metadata and users,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Namespace'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Secret'}, default: {$ref: '#/components/responses/Error'}}}
    patch: {operationId: updateSecret, tags: [secrets], x-access: writer, summary: Merge changes into a secret,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Namespace'}, {$ref: '#/components/parameters/IfMatch'},
        {$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/SecretRequest'}}}},
      responses: {'200': {$ref: '#/components/responses/SecretWritten'}, default: {$ref: '#/components/responses/Error'}}}
    put: {operationId: replaceSecret, tags: [secrets], x-access: writer,
      summary: 'Replace a secret''s values, and remove the keys that are not given',
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Namespace'}, {$ref: '#/components/parameters/IfMatch'},
        {$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/SecretRequest'}}}},
      responses: {'200': {$ref: '#/components/responses/SecretWritten'}, default: {$ref: '#/components/responses/Error'}}}
    delete: {operationId: deleteSecret, tags: [secrets], x-access: writer, summary: Delete a secret,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Namespace'}, {$ref: '#/components/parameters/IgnoreInUse'},
        {$ref: '#/components/parameters/IfMatch'}, {$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Deleted'}, default: {$ref: '#/components/responses/Error'}}}
  /api/secrets/name/{name}/history:
    get: {operationId: listSecretVersions, tags: [secrets], x-access: viewer, summary: List a secret's versions,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Namespace'}, {$ref: '#/components/parameters/Page'},
        {$ref: '#/components/parameters/PageSize'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/SecretVersions'}, default: {$ref: '#/components/responses/Error'}}}
  /api/secrets/name/{name}/status:
    get: {operationId: getSecretStatus, tags: [secrets], x-access: viewer, summary: Show which pod holds which version,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Namespace'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/SecretStatus'}, default: {$ref: '#/components/responses/Error'}}}
  /api/secrets/name/{name}/rollback:
    post: {operationId: rollBackSecret, tags: [secrets], x-access: writer, summary: Repeat an earlier version as a new one,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Namespace'}, {$ref: '#/components/parameters/IfMatch'},
        {$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/VersionChoice'}}}},
      responses: {'200': {$ref: '#/components/responses/SecretWritten'}, default: {$ref: '#/components/responses/Error'}}}
  /api/secrets/name/{name}/destroy:
    post: {operationId: destroySecretVersion, tags: [secrets], x-access: writer, summary: Destroy the data key of a version,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Namespace'},
        {$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/VersionChoice'}}}},
      responses: {'200': {$ref: '#/components/responses/Destroyed'}, default: {$ref: '#/components/responses/Error'}}}

  /api/namespaces:
    get: {operationId: listNamespaces, tags: [namespaces], x-access: viewer, summary: List namespaces,
      parameters: [{$ref: '#/components/parameters/Page'}, {$ref: '#/components/parameters/PageSize'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Namespaces'}, default: {$ref: '#/components/responses/Error'}}}
    post: {operationId: createNamespace, tags: [namespaces], x-access: admin, summary: Create a namespace,
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/NamespaceRequest'}}}},
      responses: {'201': {$ref: '#/components/responses/Namespace'}, default: {$ref: '#/components/responses/Error'}}}
  /api/namespaces/name/{name}:
    get: {operationId: getNamespace, tags: [namespaces], x-access: viewer, summary: Show a namespace,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Namespace'}, default: {$ref: '#/components/responses/Error'}}}
    delete: {operationId: deleteNamespace, tags: [namespaces], x-access: admin, summary: Delete a namespace,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/IgnoreInUse'},
        {$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/NamespaceDeleted'}, default: {$ref: '#/components/responses/Error'}}}

  /api/services:
    get: {operationId: listServices, tags: [services], x-access: viewer, summary: List services,
      parameters: [{$ref: '#/components/parameters/Scope'}, {$ref: '#/components/parameters/Page'}, {$ref: '#/components/parameters/PageSize'},
        {$ref: '#/components/parameters/Position'}, {name: status, in: query, schema: {type: string, enum: [active, paused, stopped]}}],
      responses: {'200': {$ref: '#/components/responses/Services'}, default: {$ref: '#/components/responses/Error'}}}
    post: {operationId: createService, tags: [services], x-access: writer, summary: Create a service,
      parameters: [{$ref: '#/components/parameters/Namespace'}, {$ref: '#/components/parameters/IdempotencyKey'},
        {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/WorkloadRequest'}}}},
      responses: {'201': {$ref: '#/components/responses/Service'}, default: {$ref: '#/components/responses/Error'}}}
  /api/services/name/{name}:
    get: {operationId: getService, tags: [services], x-access: viewer, summary: Show a service,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Namespace'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Service'}, default: {$ref: '#/components/responses/Error'}}}
  /api/services/{id}/scale:
    post: {operationId: scaleService, tags: [services], x-access: writer, summary: Set a service's replicas,
      parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/IdempotencyKey'},
        {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/ScaleRequest'}}}},
      responses: {'200': {$ref: '#/components/responses/Service'}, default: {$ref: '#/components/responses/Error'}}}
  /api/services/{id}/restart:
    post: {operationId: restartService, tags: [services], x-access: writer, summary: Replace a service's pods,
      parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/IdempotencyKey'},
        {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Service'}, default: {$ref: '#/components/responses/Error'}}}
  /api/services/{id}/rollout:
    get: {operationId: getServiceRollout, tags: [services], x-access: viewer, summary: Show how far a service is in replacing its pods,
      parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Rollout'}, default: {$ref: '#/components/responses/Error'}}}
  /api/services/{id}:
    patch: {operationId: updateService, tags: [services], x-access: writer, summary: Change a service,
      parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/IdempotencyKey'},
        {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/ServiceChange'}}}},
      responses: {'200': {$ref: '#/components/responses/Service'}, default: {$ref: '#/components/responses/Error'}}}
    delete: {operationId: deleteService, tags: [services], x-access: writer, summary: Delete a service,
      parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/IdempotencyKey'},
        {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Deleted'}, default: {$ref: '#/components/responses/Error'}}}

  /api/pods:
    get: {operationId: listPods, tags: [pods], x-access: viewer, summary: List pods,
      parameters: [{$ref: '#/components/parameters/Scope'}, {$ref: '#/components/parameters/OnNode'}, {$ref: '#/components/parameters/Page'},
        {$ref: '#/components/parameters/PageSize'}, {$ref: '#/components/parameters/Position'},
        {name: status, in: query, schema: {$ref: '#/components/schemas/PodStatus'}}, {name: serviceName, in: query, schema: {type: string}},
        {name: packName, in: query, schema: {type: string}}],
      responses: {'200': {$ref: '#/components/responses/Pods'}, default: {$ref: '#/components/responses/Error'}}}
    post: {operationId: createPod, tags: [pods], x-access: writer, summary: Create a pod,
      parameters: [{$ref: '#/components/parameters/Namespace'}, {$ref: '#/components/parameters/IdempotencyKey'},
        {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/WorkloadRequest'}}}},
      responses: {'201': {$ref: '#/components/responses/Pod'}, default: {$ref: '#/components/responses/Error'}}}
  /api/pods/usage:
    get: {operationId: getPodUsage, tags: [pods], x-access: viewer, summary: Measure what running pods use,
      parameters: [{$ref: '#/components/parameters/Scope'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Usage'}, default: {$ref: '#/components/responses/Error'}}}
  /api/pods/{id}:
    get: {operationId: getPod, tags: [pods], x-access: viewer, summary: Show a pod,
      parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Pod'}, default: {$ref: '#/components/responses/Error'}}}
    delete: {operationId: stopPod, tags: [pods], x-access: writer, summary: Stop a pod,
      parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'},
        {name: force, in: query, schema: {type: boolean}, description: Kill it without grace}],
      responses: {'200': {$ref: '#/components/responses/Pod'}, default: {$ref: '#/components/responses/Error'}}}
  /api/pods/{id}/record:
    delete: {operationId: removePod, tags: [pods], x-access: writer, summary: Remove a finished pod's record and logs,
      parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Deleted'}, default: {$ref: '#/components/responses/Error'}}}
  /api/pods/{id}/history:
    get: {operationId: getPodHistory, tags: [pods], x-access: viewer, summary: List the steps of a pod's life,
      parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/Tail'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/PodHistory'}, default: {$ref: '#/components/responses/Error'}}}
  /api/pods/{id}/logs:
    get: {operationId: getPodLogs, tags: [pods], x-access: writer, summary: Read what a pod wrote,
      parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/Tail'}, {$ref: '#/components/parameters/Follow'},
        {$ref: '#/components/parameters/Container'}, {$ref: '#/components/parameters/Position'},
        {name: previous, in: query, schema: {type: boolean}, description: Of the process before the last restart}],
      responses: {'200': {$ref: '#/components/responses/Logs'}, default: {$ref: '#/components/responses/Error'}}}
  /api/pods/{id}/exec:
    post: {operationId: execInPod, tags: [pods], x-access: writer, summary: Run a command in a pod; a repeat runs it again,
      parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/ExecRequest'}}}},
      responses: {'200': {$ref: '#/components/responses/Exec'}, default: {$ref: '#/components/responses/Error'}}}
    get: {operationId: execInPodWithInput, tags: [pods], x-access: writer, summary: Run a command in a pod with input or a terminal,
      parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/Position'}, {$ref: '#/components/parameters/Container'},
        {name: command, in: query, required: true, schema: {type: array, items: {type: string}}, description: Once for each word},
        {name: columns, in: query, schema: {type: integer, minimum: 1, maximum: 65535}, description: With rows it asks for a terminal},
        {name: rows, in: query, schema: {type: integer, minimum: 1, maximum: 65535}}],
      responses: {'101': {$ref: '#/components/responses/WebSocket'}, default: {$ref: '#/components/responses/Error'}}}
  /api/pods/{id}/attach:
    get: {operationId: attachToPod, tags: [pods], x-access: writer, summary: Take the input and output of a pod that was created with stdin,
      parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/Position'}],
      responses: {'101': {$ref: '#/components/responses/WebSocket'}, default: {$ref: '#/components/responses/Error'}}}
  /api/pods/{id}/port-forward:
    get: {operationId: connectToPod, tags: [pods], x-access: writer, summary: Make one TCP connection to a port of a pod,
      parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/Position'},
        {name: port, in: query, required: true, schema: {type: integer, minimum: 1, maximum: 65535}}],
      responses: {'101': {$ref: '#/components/responses/WebSocket'}, default: {$ref: '#/components/responses/Error'}}}

  /api/config-maps:
    get: {operationId: listConfigMaps, tags: [config-maps], x-access: viewer, summary: List ConfigMaps without their values,
      parameters: [{$ref: '#/components/parameters/Scope'}, {$ref: '#/components/parameters/Page'}, {$ref: '#/components/parameters/PageSize'},
        {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/ConfigMaps'}, default: {$ref: '#/components/responses/Error'}}}
    post: {operationId: createConfigMap, tags: [config-maps], x-access: writer, summary: Create a ConfigMap,
      parameters: [{$ref: '#/components/parameters/Namespace'}, {$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/ConfigMapRequest'}}}},
      responses: {'201': {$ref: '#/components/responses/ConfigMap'}, default: {$ref: '#/components/responses/Error'}}}
  /api/config-maps/name/{name}:
    get: {operationId: getConfigMap, tags: [config-maps], x-access: viewer, summary: Show a ConfigMap with its values,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Namespace'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/ConfigMap'}, default: {$ref: '#/components/responses/Error'}}}
    patch: {operationId: updateConfigMap, tags: [config-maps], x-access: writer, summary: Set or remove some keys,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Namespace'}, {$ref: '#/components/parameters/IfMatch'},
        {$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/ConfigMapRequest'}}}},
      responses: {'200': {$ref: '#/components/responses/ConfigMap'}, default: {$ref: '#/components/responses/Error'}}}
    put: {operationId: replaceConfigMap, tags: [config-maps], x-access: writer, summary: Replace all keys,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Namespace'}, {$ref: '#/components/parameters/IfMatch'},
        {$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/ConfigMapRequest'}}}},
      responses: {'200': {$ref: '#/components/responses/ConfigMap'}, default: {$ref: '#/components/responses/Error'}}}
    delete: {operationId: deleteConfigMap, tags: [config-maps], x-access: writer, summary: Delete a ConfigMap,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Namespace'}, {$ref: '#/components/parameters/IfMatch'},
        {$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}, {$ref: '#/components/parameters/IgnoreInUse'}],
      responses: {'200': {$ref: '#/components/responses/Deleted'}, default: {$ref: '#/components/responses/Error'}}}
  /api/config-maps/name/{name}/status:
    get: {operationId: getConfigMapStatus, tags: [config-maps], x-access: viewer, summary: Show which version each pod holds,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Namespace'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/SecretStatus'}, default: {$ref: '#/components/responses/Error'}}}
  /api/external-services:
    get: {operationId: listExternalServices, tags: [external-services], x-access: viewer, summary: List external services,
      parameters: [{$ref: '#/components/parameters/Scope'}, {$ref: '#/components/parameters/Page'},
        {$ref: '#/components/parameters/PageSize'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/ExternalServices'}, default: {$ref: '#/components/responses/Error'}}}
    post: {operationId: createExternalService, tags: [external-services], x-access: writer, summary: Create an external service,
      parameters: [{$ref: '#/components/parameters/Namespace'}, {$ref: '#/components/parameters/IdempotencyKey'},
        {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/ExternalRequest'}}}},
      responses: {'201': {$ref: '#/components/responses/ExternalService'}, default: {$ref: '#/components/responses/Error'}}}
  /api/external-services/name/{name}:
    get: {operationId: getExternalService, tags: [external-services], x-access: viewer, summary: Show an external service,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Namespace'},
        {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/ExternalService'}, default: {$ref: '#/components/responses/Error'}}}
    put: {operationId: replaceExternalService, tags: [external-services], x-access: writer, summary: Move an external service,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Namespace'},
        {$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/ExternalRequest'}}}},
      responses: {'200': {$ref: '#/components/responses/ExternalService'}, default: {$ref: '#/components/responses/Error'}}}
    delete: {operationId: deleteExternalService, tags: [external-services], x-access: writer, summary: Delete an external service,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Namespace'},
        {$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Deleted'}, default: {$ref: '#/components/responses/Error'}}}
  /api/apply:
    post: {operationId: apply, tags: [apply], x-access: writer, summary: Create or change many things at once,
      parameters: [{$ref: '#/components/parameters/Namespace'}, {name: dryRun, in: query, schema: {type: boolean}},
        {$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/ApplyRequest'}}}},
      responses: {'200': {$ref: '#/components/responses/Applied'}, default: {$ref: '#/components/responses/Error'}}}
  /api/runs:
    post: {operationId: startRun, tags: [runs], x-access: writer, summary: Make a pod on the caller's own machine,
      parameters: [{$ref: '#/components/parameters/Namespace'}, {$ref: '#/components/parameters/IdempotencyKey'},
        {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/RunRequest'}}}},
      responses: {'201': {$ref: '#/components/responses/Run'}, default: {$ref: '#/components/responses/Error'}}}
  /api/runs/{id}/delivery:
    get: {operationId: awaitRunDelivery, tags: [runs], x-access: writer, summary: Wait up to 5 s for a delivery past a revision,
      parameters: [{$ref: '#/components/parameters/Id'}, {name: after, in: query, schema: {type: integer, format: int64}},
        {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Deliveries'}, default: {$ref: '#/components/responses/Error'}}}
  /api/runs/{id}/report:
    post: {operationId: reportRun, tags: [runs], x-access: writer, summary: Say how a run is doing,
      parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/IdempotencyKey'},
        {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/PodReport'}}}},
      responses: {'200': {$ref: '#/components/responses/Recorded'}, default: {$ref: '#/components/responses/Error'}}}
  /api/volumes:
    get: {operationId: listVolumes, tags: [volumes], x-access: viewer, summary: List volumes,
      parameters: [{name: namespace, in: query, schema: {type: string}, description: Only those that its pods may mount},
        {$ref: '#/components/parameters/OnNode'}, {$ref: '#/components/parameters/Page'}, {$ref: '#/components/parameters/PageSize'},
        {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Volumes'}, default: {$ref: '#/components/responses/Error'}}}
    post: {operationId: createVolume, tags: [volumes], x-access: writer, summary: Create a volume on a node,
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/VolumeRequest'}}}},
      responses: {'201': {$ref: '#/components/responses/Volume'}, default: {$ref: '#/components/responses/Error'}}}
  /api/volumes/name/{name}:
    get: {operationId: getVolume, tags: [volumes], x-access: viewer, summary: Show a volume and its users,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Node'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/VolumeInUse'}, default: {$ref: '#/components/responses/Error'}}}
    delete: {operationId: deleteVolume, tags: [volumes], x-access: writer, summary: Delete a volume,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Node'}, {$ref: '#/components/parameters/IgnoreInUse'},
        {$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'},
        {name: purge, in: query, schema: {type: boolean}, description: Also erase its data on the node}],
      responses: {'200': {$ref: '#/components/responses/Deleted'}, default: {$ref: '#/components/responses/Error'}}}
  /api/volumes/name/{name}/download:
    get: {operationId: downloadVolume, tags: [volumes], x-access: writer, summary: Read a volume's contents,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Node'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Download'}, default: {$ref: '#/components/responses/Error'}}}
  /api/volumes/name/{name}/upload:
    post: {operationId: uploadVolume, tags: [volumes], x-access: writer, summary: Make a tar the whole contents of a volume,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Node'}, {$ref: '#/components/parameters/Position'},
        {name: replace, in: query, schema: {type: boolean}, description: Allow a volume that is not empty}],
      requestBody: {required: true, content: {application/x-tar: {}}},
      responses: {'200': {$ref: '#/components/responses/Uploaded'}, default: {$ref: '#/components/responses/Error'}}}

  /api/packs:
    get: {operationId: listPacks, tags: [packs], x-access: viewer, summary: List the versions of all packs,
      parameters: [{$ref: '#/components/parameters/Page'}, {$ref: '#/components/parameters/PageSize'}, {$ref: '#/components/parameters/Position'},
        {name: name, in: query, schema: {type: string}}, {name: runtimeTag, in: query, schema: {type: string, enum: [node, browser, universal]}}],
      responses: {'200': {$ref: '#/components/responses/Packs'}, default: {$ref: '#/components/responses/Error'}}}
    post: {operationId: registerPack, tags: [packs], x-access: cluster-writer, summary: Register a version of a pack,
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/PackRequest'}}}},
      responses: {'201': {$ref: '#/components/responses/Pack'}, default: {$ref: '#/components/responses/Error'}}}
  /api/packs/{name}/versions:
    get: {operationId: listPackVersions, tags: [packs], x-access: viewer, summary: List a pack's versions,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/PackVersions'}, default: {$ref: '#/components/responses/Error'}}}
  /api/packs/{id}:
    delete: {operationId: deletePack, tags: [packs], x-access: cluster-writer, summary: Delete a version of a pack,
      parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/IgnoreInUse'},
        {$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Deleted'}, default: {$ref: '#/components/responses/Error'}}}

  /api/nodes:
    get: {operationId: listNodes, tags: [nodes], x-access: viewer, summary: List nodes,
      parameters: [{$ref: '#/components/parameters/Page'}, {$ref: '#/components/parameters/PageSize'}, {$ref: '#/components/parameters/Position'},
        {name: status, in: query, schema: {type: string, enum: [online, offline]}}],
      responses: {'200': {$ref: '#/components/responses/Nodes'}, default: {$ref: '#/components/responses/Error'}}}
  /api/nodes/tokens:
    post: {operationId: createJoinToken, tags: [nodes], x-access: cluster-admin, summary: Create a join token for a node,
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/JoinTokenRequest'}}}},
      responses: {'201': {$ref: '#/components/responses/JoinToken'}, default: {$ref: '#/components/responses/Error'}}}
  /api/nodes/enrol:
    post: {operationId: enrolNode, tags: [nodes], x-access: joining-node, summary: Become a node,
      parameters: [{$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Enrolment'}}}},
      responses: {'201': {$ref: '#/components/responses/Enrolled'}, default: {$ref: '#/components/responses/Error'}}}
  /api/nodes/heartbeat:
    post: {operationId: sendHeartbeat, tags: [nodes], x-access: subscriber, summary: Keep a subscriber online; send it every 5 s,
      parameters: [{$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Heard'}, default: {$ref: '#/components/responses/Error'}}}
  /api/nodes/report:
    post: {operationId: reportPod, tags: [nodes], x-access: subscriber, summary: Acknowledge a delivery,
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/PodReport'}}}},
      responses: {'200': {$ref: '#/components/responses/Recorded'}, default: {$ref: '#/components/responses/Error'}}}
  /api/nodes/name/{name}:
    get: {operationId: getNodeByName, tags: [nodes], x-access: viewer, summary: Show a node by its name,
      parameters: [{$ref: '#/components/parameters/Name'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Node'}, default: {$ref: '#/components/responses/Error'}}}
  /api/nodes/{id}:
    get: {operationId: getNode, tags: [nodes], x-access: viewer, summary: Show a node by its id,
      parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Node'}, default: {$ref: '#/components/responses/Error'}}}
    delete: {operationId: deleteNode, tags: [nodes], x-access: cluster-admin, summary: Delete a node,
      parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/IdempotencyKey'},
        {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/NodeDeleted'}, default: {$ref: '#/components/responses/Error'}}}

  /api/tokens:
    get: {operationId: listTokens, tags: [tokens], x-access: cluster-admin, summary: List access tokens,
      parameters: [{$ref: '#/components/parameters/Page'}, {$ref: '#/components/parameters/PageSize'}, {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Tokens'}, default: {$ref: '#/components/responses/Error'}}}
    post: {operationId: createToken, tags: [tokens], x-access: cluster-admin, summary: Create an access token,
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/TokenRequest'}}}},
      responses: {'201': {$ref: '#/components/responses/Token'}, default: {$ref: '#/components/responses/Error'}}}
  /api/tokens/self:
    get: {operationId: getOwnToken, tags: [tokens], x-access: viewer, summary: Show the caller's token,
      parameters: [{$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/TokenRead'}, default: {$ref: '#/components/responses/Error'}}}
  /api/tokens/redeem:
    post: {operationId: redeemLink, tags: [tokens], x-access: sign-in-link, summary: Trade the code of a sign-in link for its token,
      responses: {'200': {description: The token's text, content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {token: {type: string}}}}}}}}, default: {$ref: '#/components/responses/Error'}}}
  /api/tokens/recover:
    post: {operationId: recoverToken, tags: [tokens], x-access: master-key, summary: Make a token of the caller's own an admin token,
      parameters: [{$ref: '#/components/parameters/Position'}],
      responses: {'201': {$ref: '#/components/responses/TokenRead'}, default: {$ref: '#/components/responses/Error'}}}
  /api/tokens/{id}:
    delete: {operationId: revokeToken, tags: [tokens], x-access: cluster-admin, summary: Revoke an access token,
      parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/IdempotencyKey'},
        {$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Token'}, default: {$ref: '#/components/responses/Error'}}}

  /api/audit/log:
    get: {operationId: getAuditLog, tags: [audit], x-access: viewer, summary: Read the audit trail,
      parameters: [{$ref: '#/components/parameters/Scope'}, {$ref: '#/components/parameters/Since'}, {$ref: '#/components/parameters/Until'},
        {$ref: '#/components/parameters/Follow'}, {$ref: '#/components/parameters/Position'},
        {name: actor, in: query, schema: {type: string}, description: A name or an id},
        {name: resource, in: query, schema: {type: string},
          description: 'KIND/NAME, or a kind alone: namespace, secret, service, pod, node, token, volume, pack, key or backup'}],
      responses: {'200': {$ref: '#/components/responses/AuditLog'}, default: {$ref: '#/components/responses/Error'}}}
  /api/audit/replay:
    get: {operationId: replayAudit, tags: [audit], x-access: viewer, summary: List all that existed at a moment,
      parameters: [{$ref: '#/components/parameters/Scope'}, {$ref: '#/components/parameters/Position'},
        {name: at, in: query, required: true, schema: {type: string, format: date-time}}],
      responses: {'200': {$ref: '#/components/responses/Replay'}, default: {$ref: '#/components/responses/Error'}}}
  /api/audit/exposure:
    get: {operationId: getExposure, tags: [audit], x-access: viewer, summary: List the secret versions that nodes have had,
      parameters: [{$ref: '#/components/parameters/Scope'}, {$ref: '#/components/parameters/Since'}, {$ref: '#/components/parameters/Until'},
        {$ref: '#/components/parameters/Position'},
        {name: resource, in: query, required: true, schema: {type: string}, description: 'node/NAME, node/ID or secret/NAME'}],
      responses: {'200': {$ref: '#/components/responses/Exposures'}, default: {$ref: '#/components/responses/Error'}}}
  /api/audit/verify:
    post: {operationId: verifyAudit, tags: [audit], x-access: cluster-admin, summary: Verify the event log,
      parameters: [{$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/VerifyRequest'}}}},
      responses: {'200': {$ref: '#/components/responses/Verified'}, default: {$ref: '#/components/responses/Error'}}}

  /api/keys:
    get: {operationId: getKeyStatus, tags: [cluster], x-access: cluster-admin, summary: Show the state of the master key,
      parameters: [{$ref: '#/components/parameters/Position'}],
      responses: {'200': {$ref: '#/components/responses/Key'}, default: {$ref: '#/components/responses/Error'}}}
  /api/keys/rotate:
    post: {operationId: rotateMasterKey, tags: [cluster], x-access: cluster-admin, summary: Change the master key,
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}, {$ref: '#/components/parameters/Position'}],
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/RotateRequest'}}}},
      responses: {'200': {$ref: '#/components/responses/Key'}, default: {$ref: '#/components/responses/Error'}}}
  /api/backup:
    get: {operationId: getBackup, tags: [cluster], x-access: cluster-admin, summary: Take a backup,
      parameters: [{$ref: '#/components/parameters/Position'}],
      responses: {'200': {description: The backup's bytes, content: {application/octet-stream: {}}}, default: {$ref: '#/components/responses/Error'}}}

components:
  securitySchemes:
    bearer: {type: http, scheme: bearer}
    basic: {type: http, scheme: basic, description: 'For clients of a schema registry: the token is the password'}

  headers:
    Position: {schema: {type: string},
      description: 'Only on a write: its place in the log. Send it with a later request to read that write on any server'}
    RetryAfter: {schema: {type: integer}, description: 'With 429 and 503: the seconds to wait'}

  parameters:
    Name: {name: name, in: path, required: true, schema: {type: string}}
    Id: {name: id, in: path, required: true, schema: {type: string, format: uuid}}
    Namespace: {name: namespace, in: query, schema: {type: string, default: default}}
    Scope: {name: namespace, in: query, schema: {type: string}, description: 'Without it, all that the caller may see'}
    Page: {name: page, in: query, schema: {type: integer, minimum: 1}, description: 'Without page and pageSize, a list is whole'}
    PageSize: {name: pageSize, in: query, schema: {type: integer, minimum: 1, maximum: 1000}, description: '100 if only page is given'}
    IgnoreInUse: {name: ignoreInUse, in: query, schema: {type: boolean}, description: Delete it even if it is in use or not empty}
    Node: {name: nodeId, in: query, required: true, schema: {type: string}, description: The name or id of the volume's node}
    OnNode: {name: nodeId, in: query, schema: {type: string}, description: A node's name or id}
    Tail: {name: tail, in: query, schema: {type: integer, minimum: 0, maximum: 1000000}, description: Only the last so many}
    Container: {name: container, in: query, schema: {type: string}, description: "One of the pod's containers; the default is its first"}
    Follow: {name: follow, in: query, schema: {type: boolean}, description: Keep the reply open and stream what comes}
    Since: {name: since, in: query, schema: {type: string, format: date-time}}
    Until: {name: until, in: query, schema: {type: string, format: date-time}}
    IdempotencyKey: {name: Idempotency-Key, in: header, schema: {type: string, pattern: '^[!-~]{1,255}$'},
      description: A repeat within 24 hours gets the first outcome. The same key on another request in the namespace gets a 409}
    IfMatch: {name: If-Match, in: header, schema: {type: string}, description: 'The version that the secret must have, as "3"; otherwise 412'}
    Position: {name: X-Stark-Position, in: header, schema: {type: string},
      description: 'Up to 16 positions, with commas between them. Waits up to 5 s until this server has seen those writes'}

  responses:
    Error: {description: A refusal or a failure, headers: {Retry-After: {$ref: '#/components/headers/RetryAfter'}},
      content: {application/json: {schema: {$ref: '#/components/schemas/Failure'}}}}
    NotRegistered: {description: 'No such subject (40401), version (40402) or schema (40403)',
      content: {application/vnd.schemaregistry.v1+json: {schema: {type: object, properties: {error_code: {type: integer}, message: {type: string}}}}}}
    Probe: {description: All is well,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {status: {type: string, enum: [alive, healthy, ready]}}}}}}}}
    ConfigMap: {description: A ConfigMap,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {configMap: {$ref: '#/components/schemas/ConfigMapView'}}}}}}}}
    ConfigMaps: {description: ConfigMaps,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {configMaps: {type: array, items: {$ref: '#/components/schemas/ConfigMapView'}},
          total: {type: integer}, page: {type: integer}, pageSize: {type: integer}}}}}}}}
    ExternalService: {description: An external service,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {externalService: {$ref: '#/components/schemas/ExternalServiceView'}}}}}}}}
    ExternalServices: {description: External services,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {externalServices: {type: array, items: {$ref: '#/components/schemas/ExternalServiceView'}},
          total: {type: integer}, page: {type: integer}, pageSize: {type: integer}}}}}}}}
    Applied: {description: What came of each item,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {applied: {type: array, items: {$ref: '#/components/schemas/AppliedView'}}}}}}}}}
    Run: {description: A pod and its node,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {$ref: '#/components/schemas/RunGranted'}}}}}}
    Deliveries: {description: None or one,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {deliveries: {type: array, items: {type: string, contentEncoding: base64}}}}}}}}}
    Deleted: {description: It is deleted, headers: {X-Stark-Position: {$ref: '#/components/headers/Position'}},
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {deleted: {type: boolean}}}}}}}}
    Secret: {description: 'The secret''s fields, flat and again under secret',
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {
          allOf: [{$ref: '#/components/schemas/SecretView'}, {type: object, properties: {secret: {$ref: '#/components/schemas/SecretView'}}}]}}}}}}
    SecretWritten: {description: 'The secret''s fields, flat and again under secret',
      headers: {X-Stark-Position: {$ref: '#/components/headers/Position'}},
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {allOf: [{$ref: '#/components/schemas/SecretView'}, {$ref: '#/components/schemas/SecretWritten'}]}}}}}}
    Namespace: {description: The namespace, headers: {X-Stark-Position: {$ref: '#/components/headers/Position'}},
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {namespace: {$ref: '#/components/schemas/NamespaceView'}}}}}}}}
    Rollout: {description: The rollout,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {rollout: {$ref: '#/components/schemas/RolloutView'}}}}}}}}
    Service: {description: The service, headers: {X-Stark-Position: {$ref: '#/components/headers/Position'}},
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {service: {$ref: '#/components/schemas/ServiceView'}}}}}}}}
    Pod: {description: The pod, headers: {X-Stark-Position: {$ref: '#/components/headers/Position'}},
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {pod: {$ref: '#/components/schemas/PodView'}}}}}}}}
    Volume: {description: The volume, headers: {X-Stark-Position: {$ref: '#/components/headers/Position'}},
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {volume: {$ref: '#/components/schemas/VolumeView'}}}}}}}}
    Pack: {description: The pack, headers: {X-Stark-Position: {$ref: '#/components/headers/Position'}},
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {pack: {$ref: '#/components/schemas/PackView'}}}}}}}}
    Token: {description: The token, headers: {X-Stark-Position: {$ref: '#/components/headers/Position'}},
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {token: {$ref: '#/components/schemas/TokenView'}}}}}}}}
    Node: {description: The node,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {node: {$ref: '#/components/schemas/NodeView'}}}}}}}}
    Status: {description: The status,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {status: {$ref: '#/components/schemas/StatusView'}}}}}}}}
    Secrets: {description: The secrets,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object,
          properties: {secrets: {type: array, items: {$ref: '#/components/schemas/SecretView'}}, total: {type: integer, format: int64},
            page: {type: integer}, pageSize: {type: integer}}}}}}}}
    SecretVersions: {description: The versions,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object,
          properties: {versions: {type: array, items: {$ref: '#/components/schemas/VersionView'}}, total: {type: integer, format: int64},
            page: {type: integer}, pageSize: {type: integer}}}}}}}}
    SecretStatus: {description: 'The latest version, and the pods',
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {$ref: '#/components/schemas/SecretStatusView'}}}}}}
    Destroyed: {description: It is destroyed, headers: {X-Stark-Position: {$ref: '#/components/headers/Position'}},
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {destroyed: {type: boolean}}}}}}}}
    Namespaces: {description: The namespaces,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object,
          properties: {namespaces: {type: array, items: {$ref: '#/components/schemas/NamespaceView'}}, total: {type: integer, format: int64},
            page: {type: integer}, pageSize: {type: integer}}}}}}}}
    NamespaceDeleted: {description: The namespace; deleted is false while a large one is still being emptied,
      headers: {X-Stark-Position: {$ref: '#/components/headers/Position'}},
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {deleted: {type: boolean}, namespace: {$ref: '#/components/schemas/NamespaceView'}}}}}}}}
    Services: {description: The services,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object,
          properties: {services: {type: array, items: {$ref: '#/components/schemas/ServiceView'}}, total: {type: integer, format: int64},
            page: {type: integer}, pageSize: {type: integer}}}}}}}}
    Pods: {description: The pods,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object,
          properties: {pods: {type: array, items: {$ref: '#/components/schemas/PodView'}}, total: {type: integer, format: int64},
            page: {type: integer}, pageSize: {type: integer}}}}}}}}
    Usage: {description: One entry a pod,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {usage: {type: array, items: {$ref: '#/components/schemas/UsageView'}}}}}}}}}
    PodHistory: {description: The last 200 steps at most,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {history: {type: array, items: {$ref: '#/components/schemas/PodHistoryView'}}}}}}}}}
    Logs: {description: 'The entries; with follow, a stream of them',
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {entries: {type: array, items: {$ref: '#/components/schemas/LogEntry'}}}}}}},
        application/x-ndjson: {schema: {anyOf: [{$ref: '#/components/schemas/LogEntry'}, {$ref: '#/components/schemas/StreamError'}]}}}}
    WebSocket: {description: 'A WebSocket of binary messages, whose first byte is their kind: 0 input, 1 output, 2 error output, 3 exit, 4 resize, 5 end, 6 failure, 7 heartbeat'}
    Exec: {description: 'A stream of output, then the exit code',
      content: {application/x-ndjson: {schema: {anyOf: [{$ref: '#/components/schemas/ExecOutput'}, {$ref: '#/components/schemas/StreamError'}]}}}}
    Volumes: {description: The volumes,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object,
          properties: {volumes: {type: array, items: {$ref: '#/components/schemas/VolumeView'}}, total: {type: integer, format: int64},
            page: {type: integer}, pageSize: {type: integer}}}}}}}}
    VolumeInUse: {description: 'The volume, and the services and pods that mount it',
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {volume: {$ref: '#/components/schemas/VolumeView'}, usedBy: {type: array, items: {type: string}}}}}}}}}
    Download: {description: 'A tar if Accept asks for one; otherwise the files as JSON, up to 16 MiB',
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {volumeName: {type: string}, files: {type: array, items: {$ref: '#/components/schemas/VolumeFile'}}}}}}},
        application/x-tar: {}}}
    Uploaded: {description: The tar's size,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {bytes: {type: integer, format: int64}}}}}}}}
    Packs: {description: The packs,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object,
          properties: {packs: {type: array, items: {$ref: '#/components/schemas/PackView'}}, total: {type: integer, format: int64},
            page: {type: integer}, pageSize: {type: integer}}}}}}}}
    PackVersions: {description: 'The versions, the highest first',
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {versions: {type: array, items: {$ref: '#/components/schemas/PackView'}}}}}}}}}
    Nodes: {description: The nodes,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object,
          properties: {nodes: {type: array, items: {$ref: '#/components/schemas/NodeView'}}, total: {type: integer, format: int64},
            page: {type: integer}, pageSize: {type: integer}}}}}}}}
    JoinToken: {description: 'The join token, shown this once', headers: {X-Stark-Position: {$ref: '#/components/headers/Position'}},
      content: {application/json: {schema: {type: object, properties: {success: {const: true}, data: {$ref: '#/components/schemas/JoinTokenView'}}}}}}
    Enrolled: {description: The new node, headers: {X-Stark-Position: {$ref: '#/components/headers/Position'}},
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {$ref: '#/components/schemas/EnrolmentGranted'}}}}}}
    Heard: {description: The node is online,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {online: {type: boolean}}}}}}}}
    Recorded: {description: It is recorded, headers: {X-Stark-Position: {$ref: '#/components/headers/Position'}},
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {recorded: {type: boolean}}}}}}}}
    NodeDeleted: {description: The deleted node, headers: {X-Stark-Position: {$ref: '#/components/headers/Position'}},
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {deleted: {type: boolean}, node: {$ref: '#/components/schemas/NodeView'}}}}}}}}
    Tokens: {description: The tokens,
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object,
          properties: {tokens: {type: array, items: {$ref: '#/components/schemas/TokenView'}}, total: {type: integer, format: int64},
            page: {type: integer}, pageSize: {type: integer}}}}}}}}
    TokenRead: {description: 'The token, without its text',
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {token: {$ref: '#/components/schemas/TokenView'}}}}}}}}
    AuditLog: {description: A stream of entries,
      content: {application/x-ndjson: {schema: {anyOf: [{$ref: '#/components/schemas/AuditEntry'}, {$ref: '#/components/schemas/StreamError'}]}}}}
    Replay: {description: A stream of items,
      content: {application/x-ndjson: {schema: {anyOf: [{$ref: '#/components/schemas/ReplayedItem'}, {$ref: '#/components/schemas/StreamError'}]}}}}
    Exposures: {description: A stream of exposures,
      content: {application/x-ndjson: {schema: {anyOf: [{$ref: '#/components/schemas/Exposure'}, {$ref: '#/components/schemas/StreamError'}]}}}}
    Verified: {description: A stream of one verification,
      content: {application/x-ndjson: {schema: {anyOf: [{$ref: '#/components/schemas/Verification'}, {$ref: '#/components/schemas/StreamError'}]}}}}
    Key: {description: The state of the master key, headers: {X-Stark-Position: {$ref: '#/components/headers/Position'}},
      content: {application/json: {schema: {type: object, properties: {success: {const: true},
        data: {type: object, properties: {key: {$ref: '#/components/schemas/KeyStatusView'}}}}}}}}

  schemas:
    Failure: {x-record: dev.stark.api.route.Reply$Failure, type: object, required: [success, error],
      properties: {success: {const: false}, error: {$ref: '#/components/schemas/Problem'}}}
    Problem:
      x-record: dev.stark.api.route.Reply$Problem
      type: object
      required: [code, message]
      properties:
        code:
          type: string
          enum: [
            VALIDATION_ERROR,                                       # 400
            AUTHENTICATION_REQUIRED, TOKEN_INVALID, TOKEN_EXPIRED,  # 401
            FORBIDDEN,                                              # 403
            NOT_FOUND, MISSING_SECRETS,                             # 404
            METHOD_NOT_ALLOWED,                                     # 405
            REQUEST_TIMEOUT,                                        # 408
            CONFLICT, MOUNT_PATH_CONFLICT, ENV_NAME_CONFLICT,       # 409
            PRECONDITION_FAILED,                                    # 412
            PAYLOAD_TOO_LARGE,                                      # 413, 414, 431
            RATE_LIMIT_EXCEEDED,                                    # 429
            INTERNAL_ERROR,                                         # 500
            SERVICE_UNAVAILABLE]                                    # 503
        message: {type: string}
        details: {type: object,
          properties: {errors: {type: array, items: {$ref: '#/components/schemas/FieldError'}},
            missing: {type: array, items: {type: string}, description: With MISSING_SECRETS},
            retry: {type: boolean, description: 'The same request may succeed later, or on another server'},
            starting: {type: boolean, description: The server is starting}},
          description: 'Left out if empty, as is each of its fields'}
    FieldError: {x-record: dev.stark.events.command.Refusal$FieldError, type: object,
      properties: {field: {type: string}, message: {type: string}, code: {type: string, enum: [REQUIRED, INVALID, TOO_LARGE, UNSUPPORTED]}}}
    StreamError: {type: object, required: [error], properties: {error: {type: string}}, description: The last line of a stream that ends early}
    StatusView: {x-record: dev.stark.protocol.StatusView, type: object,
      properties: {clusterId: {type: string, format: uuid}, problems: {type: array, items: {type: string}},
        servers: {type: array, items: {$ref: '#/components/schemas/Server'}}, nodes: {type: integer}, nodesOnline: {type: integer},
        pods: {type: integer}, stalePods: {type: integer, description: Those that hold an old version of a secret},
        kafkaClient: {type: object, additionalProperties: {type: string}, description: The properties that a publisher or subscriber needs}}}
    Server: {x-record: dev.stark.protocol.StatusView$Server, type: object,
      properties: {id: {type: string}, url: {type: string}, roles: {type: array, items: {type: string}}, version: {type: string},
        waitingFor: {type: array, items: {type: string}, description: Empty if it is ready},
        lag: {type: integer, format: int64, description: In records of the event log}, nodes: {type: integer}}}
    SubjectVersion: {x-record: dev.stark.api.contract.ContractRoutes$Version, type: object,
      properties: {subject: {type: string}, version: {type: integer}, id: {type: integer}, schema: {type: string}}}
    SecretType: {type: string, enum: [opaque, tls, docker-registry, basic-auth, ssh-auth]}
    SecretRequest: {x-record: dev.stark.api.secret.SecretRequest, type: object,
      description: 'Only a creation takes name, which it needs, namespace and type, which defaults to opaque. In a PATCH, null removes a key',
      properties: {name: {type: string}, namespace: {type: string}, type: {$ref: '#/components/schemas/SecretType'},
        data: {type: object, additionalProperties: {type: [string, 'null']}},
        binaryData: {type: object, additionalProperties: {type: [string, 'null'], contentEncoding: base64}},
        generate: {type: object, additionalProperties: {type: integer, minimum: 8, maximum: 4096},
          description: From key to the length of a random value},
        injection: {$ref: '#/components/schemas/InjectionView'}, immutable: {type: boolean}}}
    InjectionView: {x-record: dev.stark.protocol.InjectionView, type: object, required: [mode],
      description: 'Mode env takes prefix, keyMapping and preserveKeys; volume takes mountPath and fileMapping. Empty fields are left out',
      properties: {mode: {type: string, enum: [env, volume]}, prefix: {type: string},
        keyMapping: {type: object, additionalProperties: {type: string}},
        preserveKeys: {type: boolean, description: A variable keeps its key's spelling}, mountPath: {type: string},
        fileMapping: {type: object, additionalProperties: {type: string}}}}
    SecretView: {x-record: dev.stark.protocol.SecretView, type: object, description: Metadata; no route returns a value,
      properties: {id: {type: string, format: uuid}, name: {type: string}, namespace: {type: string}, type: {$ref: '#/components/schemas/SecretType'},
        keyCount: {type: integer}, keys: {type: array, items: {$ref: '#/components/schemas/SecretKey'}},
        injection: {$ref: '#/components/schemas/InjectionView'}, version: {type: integer}, immutable: {type: boolean},
        certificateExpiresAt: {type: string, format: date-time, description: Left out if there is no certificate},
        usedBy: {type: array, items: {$ref: '#/components/schemas/SecretUser'}, description: The first 100; left out in a list},
        createdBy: {type: string}, createdAt: {type: string, format: date-time}, updatedAt: {type: string, format: date-time}}}
    SecretKey: {x-record: dev.stark.protocol.SecretView$Key, type: object,
      properties: {name: {type: string}, size: {type: integer, description: In bytes},
        target: {type: string, description: The variable or file that it becomes}}}
    SecretUser: {x-record: dev.stark.protocol.SecretView$User, type: object,
      properties: {kind: {type: string, enum: [service, pod]}, name: {type: string}}}
    SecretWritten: {x-record: dev.stark.protocol.SecretWritten, type: object,
      properties: {secret: {$ref: '#/components/schemas/SecretView'}, changed: {type: boolean, description: False if no version was made},
        warnings: {type: array, items: {type: string}}}}
    VersionChoice: {x-record: dev.stark.api.secret.VersionRoutes$Choice, type: object, required: [version],
      properties: {version: {type: integer, minimum: 1}}}
    VersionView: {x-record: dev.stark.protocol.VersionView, type: object,
      properties: {version: {type: integer}, keys: {type: array, items: {type: string}}, changedKeys: {type: array, items: {type: string}},
        restoredFrom: {type: [integer, 'null']}, writtenBy: {type: string}, writtenAt: {type: string, format: date-time},
        destroyedAt: {type: [string, 'null'], format: date-time}}}
    SecretStatusView: {x-record: dev.stark.protocol.SecretStatusView, type: object,
      properties: {version: {type: integer}, pods: {type: array, items: {$ref: '#/components/schemas/SecretHolder'}},
        lost: {type: array, items: {$ref: '#/components/schemas/SecretHolder'},
          description: 'Pods that were given up while their node was silent, and may still run there'}}}
    SecretHolder: {x-record: dev.stark.protocol.SecretStatusView$Holder, type: object,
      properties: {podId: {type: string, format: uuid}, serviceName: {type: [string, 'null']}, nodeName: {type: string},
        status: {$ref: '#/components/schemas/PodStatus'}, statusMessage: {type: [string, 'null']},
        version: {type: [integer, 'null'], description: The one that its node acknowledged}, current: {type: boolean}}}
    HeldVersion: {x-record: dev.stark.protocol.HeldVersion, type: object, required: [secretId, name, version],
      properties: {secretId: {type: string, format: uuid}, name: {type: string}, version: {type: integer}}}
    NamespaceRequest: {x-record: dev.stark.api.namespace.NamespaceRoutes$Create, type: object, required: [name],
      properties: {name: {type: string}, labels: {type: object, additionalProperties: {type: string}},
        resourceQuota: {$ref: '#/components/schemas/QuotaView'}}}
    QuotaView: {x-record: dev.stark.protocol.QuotaView, type: object,
      description: 'A count, millicores and megabytes. One that is left out has no bound',
      properties: {maxPods: {type: integer, format: int64}, maxCpu: {type: integer, format: int64}, maxMemory: {type: integer, format: int64}}}
    NamespaceView: {x-record: dev.stark.protocol.NamespaceView, type: object,
      properties: {id: {type: string, format: uuid}, name: {type: string}, phase: {type: string, enum: [active, terminating]},
        labels: {type: object, additionalProperties: {type: string}}, annotations: {type: object, additionalProperties: {type: string}},
        resourceQuota: {$ref: '#/components/schemas/QuotaView'}, createdBy: {type: string}, createdAt: {type: string, format: date-time},
        updatedAt: {type: string, format: date-time}}}
    Visibility: {type: string, enum: [private, public, system], default: private, description: A label; it grants nothing}
    PodStatus: {type: string, enum: [pending, scheduled, starting, running, stopping, stopped, failed, unknown],
      description: Unknown while its node is offline}
    RestartPolicy: {type: string, enum: [always, on-failure, on-crash, never], description: A pod's defaults to on-crash; a service's must be always}
    Replicas: {type: integer, minimum: 0, maximum: 1000, description: '0 means one pod on each matching node'}
    WorkloadRequest: {x-record: dev.stark.api.pod.WorkloadRequest, type: object,
      description: 'Needs command, image or packName. The fields from replicas on are for a service alone, which needs name and has 1 replica by default',
      properties: {namespace: {type: string}, command: {type: array, items: {type: string}}, packName: {type: string},
        packVersion: {type: string, description: Defaults to the highest}, env: {type: object, additionalProperties: {type: string}},
        secrets: {type: array, items: {type: string}}, secretEnv: {type: array, items: {$ref: '#/components/schemas/SecretVariable'}},
        secretEnvFrom: {type: array, items: {$ref: '#/components/schemas/SecretVariables'}},
        secretMounts: {type: array, items: {$ref: '#/components/schemas/SecretFiles'}}, pullSecrets: {type: array, items: {type: string}},
        volumeMounts: {type: array, items: {$ref: '#/components/schemas/VolumeMount'}}, emptyDirs: {type: array, items: {type: string}},
        restartPolicy: {$ref: '#/components/schemas/RestartPolicy'},
        onChange: {type: string, default: auto, pattern: '^(auto|restart|none|signal:(SIG)?(HUP|INT|QUIT|TERM|USR1|USR2|WINCH))$'},
        stopSignal: {type: string, default: TERM, pattern: '^(SIG)?(HUP|INT|QUIT|TERM|USR1|USR2|WINCH)$', description: Not for a pack},
        terminationGracePeriodSeconds: {type: integer, default: 30, minimum: 0, maximum: 3600},
        startupProbe: {$ref: '#/components/schemas/ProbeRequest'}, livenessProbe: {$ref: '#/components/schemas/ProbeRequest'},
        readinessProbe: {$ref: '#/components/schemas/ProbeRequest'}, nodeId: {type: string, description: A name or an id; needed with a volume},
        labels: {type: object, additionalProperties: {type: string}}, scheduling: {$ref: '#/components/schemas/Scheduling'},
        resourceRequests: {$ref: '#/components/schemas/PodAmount'}, resourceLimits: {$ref: '#/components/schemas/PodAmount'},
        image: {type: string, description: 'With it, command replaces its entry point'}, args: {type: array, items: {type: string}},
        imagePullPolicy: {type: string, enum: [always, if-not-present, never]}, workingDir: {type: string},
        runAsUser: {type: integer}, runAsGroup: {type: integer}, runAsNonRoot: {type: boolean}, readOnlyRootFilesystem: {type: boolean},
        ports: {type: array, items: {$ref: '#/components/schemas/PortRequest'}},
        fieldEnv: {type: object, additionalProperties: {type: string, enum: [metadata.name, metadata.uid, spec.nodeName, status.podIP, status.hostIP]}},
        containerName: {type: string, default: main}, fsGroup: {type: integer},
        stdin: {type: boolean, description: The first container of a pod takes its input from a caller who attaches},
        terminal: {type: object, required: [columns, rows], properties: {columns: {type: integer}, rows: {type: integer}}},
        containers: {type: array, items: {$ref: '#/components/schemas/WorkloadRequest'}, description: 'The other containers, each with only the fields of a container'},
        initContainers: {type: array, items: {$ref: '#/components/schemas/WorkloadRequest'}},
        runtime: {type: string, enum: [image, host, auto], default: image, description: For a container with both an image and a command},
        priority: {type: integer}, name: {type: string}, replicas: {$ref: '#/components/schemas/Replicas'},
        visibility: {$ref: '#/components/schemas/Visibility'}, strategy: {$ref: '#/components/schemas/Strategy'},
        stopped: {type: boolean, description: 'It has no pods. An apply without it starts the service'}}}
    Strategy: {type: string, enum: [rolling, recreate], default: rolling, description: 'With recreate, all old pods end before a new one is made'}
    SecretVariable: {x-record: dev.stark.api.pod.BindingRequests$Variable, type: object, required: [name, key],
      properties: {name: {type: string}, secret: {type: string}, configMap: {type: string, description: In place of secret},
        key: {type: string}, optional: {type: boolean}}}
    SecretVariables: {x-record: dev.stark.api.pod.BindingRequests$Variables, type: object,
      properties: {secret: {type: string}, configMap: {type: string, description: In place of secret}, prefix: {type: string}, optional: {type: boolean}}}
    SecretFiles: {x-record: dev.stark.api.pod.BindingRequests$Directory, type: object, required: [mountPath],
      properties: {secret: {type: string}, configMap: {type: string, description: In place of secret},
        mountPath: {type: string}, items: {type: array, items: {$ref: '#/components/schemas/SecretFile'}},
        defaultMode: {type: integer, minimum: 0, maximum: 511}, optional: {type: boolean},
        subPath: {type: string, description: 'Only this file is mounted, at mountPath itself'}}}
    SecretFile: {x-record: dev.stark.api.pod.BindingRequests$Item, type: object, required: [key, path],
      properties: {key: {type: string}, path: {type: string}, mode: {type: integer, minimum: 0, maximum: 511}}}
    ExternalRequest: {x-record: dev.stark.api.external.ExternalRequest, type: object,
      description: 'Needs externalName, addresses or selector; in an apply, none of them keeps the addresses. A PUT takes no name or namespace',
      properties: {name: {type: string}, namespace: {type: string}, externalName: {type: string},
        addresses: {type: array, items: {type: string}}, port: {type: integer, minimum: 1, maximum: 65535},
        selector: {type: object, additionalProperties: {type: string}}, ports: {type: array, items: {$ref: '#/components/schemas/PortMappingRequest'}}}}
    PortMappingRequest: {x-record: dev.stark.api.external.ExternalRequest$Mapping, type: object, required: [port],
      properties: {port: {type: integer}, protocol: {type: string, enum: [tcp, udp], default: tcp}, targetPort: {type: string, description: A number or a name}}}
    PortMapping: {x-record: dev.stark.protocol.ExternalServiceView$Mapping, type: object,
      properties: {port: {type: integer}, protocol: {type: string, enum: [tcp, udp]}, targetPort: {type: string}}}
    ExternalServiceView: {x-record: dev.stark.protocol.ExternalServiceView, type: object,
      properties: {id: {type: string, format: uuid}, name: {type: string}, namespace: {type: string}, externalName: {type: [string, 'null']},
        addresses: {type: array, items: {type: string}}, port: {type: [integer, 'null']},
        selector: {type: object, additionalProperties: {type: string}}, ports: {type: array, items: {$ref: '#/components/schemas/PortMapping'}},
        createdAt: {type: string, format: date-time}, updatedAt: {type: string, format: date-time}}}
    ConfigMapRequest: {x-record: dev.stark.api.secret.ConfigMapRequest, type: object,
      description: 'Only a creation takes name and namespace. In a PATCH, null removes a key',
      properties: {name: {type: string}, namespace: {type: string}, data: {type: object, additionalProperties: {type: [string, 'null']}},
        binaryData: {type: object, additionalProperties: {type: [string, 'null'], contentEncoding: base64}}, immutable: {type: boolean}}}
    ConfigMapView: {x-record: dev.stark.protocol.ConfigMapView, type: object, description: Only a GET of one ConfigMap has the values,
      properties: {id: {type: string, format: uuid}, name: {type: string}, namespace: {type: string}, version: {type: integer},
        immutable: {type: boolean}, keys: {type: array, items: {type: string}}, data: {type: [object, 'null'], additionalProperties: {type: string}},
        binaryData: {type: [object, 'null'], additionalProperties: {type: string, contentEncoding: base64}},
        usedBy: {type: array, items: {$ref: '#/components/schemas/SecretUser'}},
        createdAt: {type: string, format: date-time}, updatedAt: {type: string, format: date-time}}}
    ApplyRequest: {x-record: dev.stark.api.apply.ApplyPlanner$Request, type: object, description: Every item needs a name,
      properties: {namespaces: {type: array, items: {$ref: '#/components/schemas/NamespaceItem'}},
        secrets: {type: array, items: {$ref: '#/components/schemas/SecretRequest'}},
        configMaps: {type: array, items: {$ref: '#/components/schemas/ConfigMapRequest'}},
        externalServices: {type: array, items: {$ref: '#/components/schemas/ExternalRequest'}},
        volumes: {type: array, items: {$ref: '#/components/schemas/VolumeItem'}},
        jobs: {type: array, items: {$ref: '#/components/schemas/WorkloadRequest'}, description: Pods that do not run again once they have finished},
        services: {type: array, items: {$ref: '#/components/schemas/WorkloadRequest'}},
        pods: {type: array, items: {$ref: '#/components/schemas/WorkloadRequest'}}}}
    VolumeItem: {x-record: dev.stark.api.apply.ApplyPlanner$VolumeItem, type: object,
      description: 'A new volume goes to a node that suits the workloads that mount it, which need no nodeId',
      properties: {name: {type: string}, namespace: {type: string}, exclusive: {type: boolean}}}
    NamespaceItem: {x-record: dev.stark.api.apply.ApplyPlanner$NamespaceItem, type: object, description: A change needs the role admin,
      properties: {name: {type: string}, labels: {type: object, additionalProperties: {type: string}}}}
    AppliedView: {x-record: dev.stark.protocol.AppliedView, type: object,
      properties: {kind: {type: string, enum: [namespace, secret, configmap, volume, external, service, pod]}, namespace: {type: string}, name: {type: string},
        result: {type: string, enum: [created, configured, unchanged]}, warnings: {type: array, items: {type: string}}}}
    RunRequest: {x-record: dev.stark.protocol.link.LocalRun$Wanted, type: object, required: [program, machine, publicKey],
      properties: {namespace: {type: string}, secrets: {type: array, items: {type: string}}, program: {type: string},
        machine: {type: string}, publicKey: {type: string, contentEncoding: base64}}}
    RunGranted: {x-record: dev.stark.protocol.link.LocalRun$Granted, type: object,
      properties: {podId: {type: string, format: uuid}, nodeId: {type: string, format: uuid}, clusterKey: {type: string},
        schemas: {type: array, items: {type: string}}}}
    VolumeMount: {x-record: dev.stark.api.pod.ContainerRequests$Mount, type: object, required: [mountPath],
      description: 'Needs one of name, emptyDir and hostPath',
      properties: {name: {type: string, description: A volume's}, emptyDir: {type: string, description: Containers that give the same name share it},
        hostPath: {type: string}, mountPath: {type: string}, subPath: {type: string}, readOnly: {type: boolean}}}
    PortRequest: {x-record: dev.stark.api.pod.ContainerRequests$PortRequest, type: object, required: [containerPort],
      properties: {containerPort: {type: integer, minimum: 1, maximum: 65535}, protocol: {type: string, enum: [tcp, udp], default: tcp},
        name: {type: string}, hostPort: {type: integer, minimum: 1, maximum: 65535}}}
    PortView: {x-record: dev.stark.protocol.PortView, type: object,
      properties: {containerPort: {type: integer}, protocol: {type: string, enum: [tcp, udp]}, name: {type: [string, 'null']}, hostPort: {type: [integer, 'null']}}}
    ContainerView: {x-record: dev.stark.protocol.ContainerView, type: object,
      properties: {name: {type: string}, init: {type: boolean}, image: {type: [string, 'null']}, command: {type: array, items: {type: string}},
        args: {type: array, items: {type: string}}, ports: {type: array, items: {$ref: '#/components/schemas/PortView'}}, secrets: {type: array, items: {type: string}},
        status: {type: [string, 'null'], description: Only in a pod with images}, ready: {type: boolean}, restarts: {type: integer}, lastExit: {type: [string, 'null']}}}
    Scheduling: {x-record: dev.stark.api.pod.WorkloadRequest$Scheduling, type: object,
      properties: {nodeSelector: {type: object, additionalProperties: {type: string}}}}
    PodAmount: {x-record: dev.stark.api.pod.WorkloadRequest$Amount, type: object, description: Millicores and megabytes; 0 is the same as none,
      properties: {cpu: {type: integer, format: int64}, memory: {type: integer, format: int64}}}
    ProbeRequest: {x-record: dev.stark.api.pod.ProbeRequest, type: object, description: 'Needs exactly one of httpGet, tcpSocket and exec',
      properties: {httpGet: {$ref: '#/components/schemas/HttpProbe'}, tcpSocket: {$ref: '#/components/schemas/TcpProbe'},
        exec: {$ref: '#/components/schemas/ExecProbe'}, initialDelaySeconds: {type: integer, minimum: 0, maximum: 86400, default: 0},
        periodSeconds: {type: integer, minimum: 1, maximum: 86400, default: 10},
        timeoutSeconds: {type: integer, minimum: 1, maximum: 86400, default: 1},
        failureThreshold: {type: integer, minimum: 1, maximum: 10000, default: 3}}}
    HttpProbe: {x-record: dev.stark.api.pod.ProbeRequest$HttpGet, type: object, required: [port],
      properties: {port: {type: integer, minimum: 1, maximum: 65535}, path: {type: string, default: /}}}
    TcpProbe: {x-record: dev.stark.api.pod.ProbeRequest$TcpSocket, type: object, required: [port],
      properties: {port: {type: integer, minimum: 1, maximum: 65535}}}
    ExecProbe: {x-record: dev.stark.api.pod.ProbeRequest$Exec, type: object, required: [command],
      properties: {command: {type: array, items: {type: string}}}}
    ScaleRequest: {x-record: dev.stark.api.service.ServiceRoutes$Scale, type: object, required: [replicas],
      properties: {replicas: {$ref: '#/components/schemas/Replicas'}}}
    ServiceChange: {x-record: dev.stark.api.service.ServiceRoutes$Change, type: object, description: Needs at least one field,
      properties: {replicas: {$ref: '#/components/schemas/Replicas'}, status: {type: string, enum: [active, paused, stopped]},
        strategy: {$ref: '#/components/schemas/Strategy'}, remove: {$ref: '#/components/schemas/Removals'},
        set: {$ref: '#/components/schemas/WorkloadRequest', description: 'The fields to change. Maps and lists of entries are merged; containerName chooses the container'}}}
    Removals: {x-record: dev.stark.api.pod.Removals, type: object, description: Taken out before set is applied. An entry that is not there is an error,
      properties: {env: {type: array, items: {type: string}}, secrets: {type: array, items: {type: string}},
        configMaps: {type: array, items: {type: string}},
        mounts: {type: array, items: {type: string}, description: By path}, ports: {type: array, items: {type: integer}},
        labels: {type: array, items: {type: string}}, nodeSelector: {type: array, items: {type: string}},
        settings: {type: array, items: {type: string, enum: [node, fs-group, cpu, memory, image, command, args, workdir, user, run-as-non-root,
          read-only-root, startup, liveness, readiness, stop-signal, cpu-limit, memory-limit]}}}}
    RolloutView: {x-record: dev.stark.protocol.RolloutView, type: object,
      properties: {finished: {type: boolean}, pods: {type: integer}, updatedPods: {type: integer},
        podId: {type: [string, 'null'], format: uuid}, waitingFor: {type: [string, 'null']}}}
    ServiceView: {x-record: dev.stark.protocol.ServiceView, type: object,
      properties: {id: {type: string, format: uuid}, name: {type: string}, namespace: {type: string}, command: {type: array, items: {type: string}},
        packId: {type: [string, 'null'], format: uuid}, packName: {type: [string, 'null']}, packVersion: {type: [string, 'null']},
        volumeMounts: {type: array, items: {$ref: '#/components/schemas/MountView'}}, secrets: {type: array, items: {type: string}},
        configMaps: {type: array, items: {type: string}},
        nodeId: {type: [string, 'null'], format: uuid}, labels: {type: object, additionalProperties: {type: string}},
        replicas: {$ref: '#/components/schemas/Replicas'}, readyReplicas: {type: integer}, availableReplicas: {type: integer},
        updatedReplicas: {type: integer}, status: {type: string, enum: [active, paused, stopped]}, statusMessage: {type: [string, 'null']},
        visibility: {$ref: '#/components/schemas/Visibility'}, createdAt: {type: string, format: date-time},
        updatedAt: {type: string, format: date-time}, containers: {type: array, items: {$ref: '#/components/schemas/ContainerView'}},
        strategy: {$ref: '#/components/schemas/Strategy'}}}
    MountView: {x-record: dev.stark.protocol.MountView, type: object, properties: {name: {type: string}, mountPath: {type: string}}}
    PodView: {x-record: dev.stark.protocol.PodView, type: object,
      properties: {id: {type: string, format: uuid}, name: {type: [string, 'null']},
        namespace: {type: string}, serviceId: {type: [string, 'null'], format: uuid},
        serviceName: {type: [string, 'null']}, command: {type: array, items: {type: string}}, packId: {type: [string, 'null'], format: uuid},
        packName: {type: [string, 'null']}, packVersion: {type: [string, 'null']},
        volumeMounts: {type: array, items: {$ref: '#/components/schemas/MountView'}}, nodeId: {type: [string, 'null'], format: uuid},
        nodeName: {type: [string, 'null']}, status: {$ref: '#/components/schemas/PodStatus'}, statusMessage: {type: [string, 'null']},
        ready: {type: boolean}, restarts: {type: integer}, restartPolicy: {$ref: '#/components/schemas/RestartPolicy'},
        lastExit: {type: [string, 'null']}, cpuLimit: {type: integer, format: int64, description: Millicores; 0 for none},
        memoryLimit: {type: integer, format: int64, description: Megabytes; 0 for none}, limitsNotEnforced: {type: array, items: {type: string}},
        isolation: {type: [string, 'null'], description: 'bubblewrap, podman, browser or none, once its node has reported'},
        secrets: {type: array, items: {type: string}}, heldSecrets: {type: array, items: {$ref: '#/components/schemas/HeldVersion'}},
        configMaps: {type: array, items: {type: string}},
        priority: {type: integer}, labels: {type: object, additionalProperties: {type: string}}, createdBy: {type: string},
        createdAt: {type: string, format: date-time}, startedAt: {type: [string, 'null'], format: date-time},
        stoppedAt: {type: [string, 'null'], format: date-time}, exitCode: {type: [integer, 'null']}, address: {type: [string, 'null']},
        containers: {type: array, items: {$ref: '#/components/schemas/ContainerView'}}}}
    PodHistoryView: {x-record: dev.stark.protocol.PodHistoryView, type: object,
      properties: {action: {type: string}, previousStatus: {type: [string, 'null']}, newStatus: {$ref: '#/components/schemas/PodStatus'},
        reason: {type: string}, createdAt: {type: string, format: date-time}}}
    LogEntry: {x-record: dev.stark.protocol.LogEntry, type: object,
      properties: {timestamp: {type: string, format: date-time},
        level: {type: string, enum: [info, error], description: Standard output or standard error}, message: {type: string}}}
    UsageView: {x-record: dev.stark.protocol.UsageView, type: object,
      properties: {podId: {type: string, format: uuid}, cpu: {type: integer, format: int64, description: Millicores},
        memoryBytes: {type: integer, format: int64}}}
    ExecRequest: {x-record: dev.stark.api.pod.PodProcessRoutes$Exec, type: object, required: [command],
      properties: {command: {type: array, items: {type: string}}, container: {type: string}}}
    ExecOutput: {x-record: dev.stark.protocol.ExecOutput, type: object, description: A line has one of these; the others are left out,
      properties: {stdout: {type: string, contentEncoding: base64}, stderr: {type: string, contentEncoding: base64}, exitCode: {type: integer}}}
    VolumeRequest: {x-record: dev.stark.api.volume.VolumeRoutes$Create, type: object, required: [name, nodeId],
      properties: {name: {type: string}, nodeId: {type: string, description: A name or an id},
        exclusive: {type: boolean, default: false, description: Only one pod at a time runs on it},
        namespace: {type: string,
          description: 'The only one whose pods may mount it; without it, any. A token that is limited to namespaces must give one'}}}
    VolumeView: {x-record: dev.stark.protocol.VolumeView, type: object,
      properties: {id: {type: string, format: uuid}, name: {type: string}, nodeId: {type: string, format: uuid}, nodeName: {type: string},
        exclusive: {type: boolean},
        namespace: {type: [string, 'null']}, createdAt: {type: string, format: date-time}, updatedAt: {type: string, format: date-time}}}
    VolumeFile: {x-record: dev.stark.api.volume.VolumeContentRoutes$Entry, type: object,
      properties: {path: {type: string}, data: {type: string, contentEncoding: base64}}}
    PackRequest: {x-record: dev.stark.api.pack.PackRoutes$Register, type: object, required: [name, version, bundleContent],
      properties: {name: {type: string}, version: {type: string}, runtimeTag: {type: string, enum: [node, browser, universal], default: node},
        bundleContent: {type: string, description: 'JavaScript, up to 4 MiB'}, description: {type: string},
        visibility: {$ref: '#/components/schemas/Visibility'}}}
    PackView: {x-record: dev.stark.protocol.PackView, type: object,
      properties: {id: {type: string, format: uuid}, name: {type: string}, version: {type: string},
        runtimeTag: {type: string, enum: [node, browser, universal]}, description: {type: string},
        visibility: {$ref: '#/components/schemas/Visibility'}, size: {type: integer, description: In bytes}, sha256: {type: string},
        createdAt: {type: string, format: date-time}}}
    JoinTokenRequest: {x-record: dev.stark.api.node.NodeRoutes$TokenRequest, type: object, required: [name],
      properties: {name: {type: string, description: The node's}, labels: {type: object, additionalProperties: {type: string}},
        ttlSeconds: {type: integer, minimum: 1, maximum: 604800, default: 3600}}}
    JoinTokenView: {x-record: dev.stark.protocol.JoinTokenView, type: object,
      properties: {token: {type: string}, nodeName: {type: string}, expiresAt: {type: string, format: date-time}}}
    Enrolment: {x-record: dev.stark.protocol.link.Enrolment, type: object, required: [publicKey, profile],
      properties: {publicKey: {type: string, contentEncoding: base64, description: X25519}, profile: {$ref: '#/components/schemas/Profile'}}}
    Profile: {x-record: dev.stark.protocol.link.Profile, type: object, required: [runtimeType],
      description: 'The millicores, megabytes and pods that a node offers',
      properties: {runtimeType: {type: string, enum: [node, browser, subscriber]}, cpu: {type: integer, format: int64}, memory: {type: integer, format: int64},
        pods: {type: integer, minimum: 0, maximum: 1000}, runsPacks: {type: boolean},
        features: {type: array, items: {type: string}, description: 'Of exclusive-volumes, stop-signal, container-options and images, those that it supports'},
        ports: {$ref: '#/components/schemas/Range'}, users: {$ref: '#/components/schemas/Range'}}}
    Range: {x-record: dev.stark.protocol.link.Profile$Range, type: object, properties: {first: {type: integer}, last: {type: integer}}}
    EnrolmentGranted: {x-record: dev.stark.protocol.link.Enrolment$Granted, type: object,
      properties: {nodeId: {type: string, format: uuid}, name: {type: string},
        clusterKey: {type: string, contentEncoding: base64, description: The Ed25519 key that signs deliveries},
        sealedToken: {type: string, contentEncoding: base64, description: 'A subscriber''s token, sealed to its key'}}}
    PodReport: {x-record: dev.stark.gateway.PodReports$Request, type: object, description: A subscriber must give podId and namespace,
      properties: {podId: {type: string, format: uuid}, namespace: {type: string},
        status: {type: string, enum: [starting, running, stopped, failed], default: running}, message: {type: string},
        held: {type: array, items: {$ref: '#/components/schemas/HeldVersion'}, description: The delivery's secrets}}}
    NodeView: {x-record: dev.stark.protocol.NodeView, type: object,
      properties: {id: {type: string, format: uuid}, name: {type: string}, runtimeType: {type: string, enum: [node, subscriber]},
        runsPacks: {type: boolean}, runsImages: {type: boolean},
        status: {type: string, enum: [online, offline]}, lastHeartbeat: {type: [string, 'null'], format: date-time},
        allocated: {$ref: '#/components/schemas/NodeAmount'}, allocatable: {$ref: '#/components/schemas/NodeAmount'},
        labels: {type: object, additionalProperties: {type: string}}, taints: {type: array, items: {type: string}},
        createdAt: {type: string, format: date-time}, updatedAt: {type: string, format: date-time}}}
    NodeAmount: {x-record: dev.stark.protocol.NodeView$Amount, type: object, description: 'Millicores, megabytes, a count and megabytes',
      properties: {cpu: {type: integer, format: int64}, memory: {type: integer, format: int64}, pods: {type: integer, format: int64},
        storage: {type: integer, format: int64}}}
    TokenRequest: {x-record: dev.stark.api.token.TokenRoutes$Create, type: object, required: [name, role],
      properties: {name: {type: string}, role: {type: string, enum: [viewer, writer, admin]},
        namespaces: {type: array, items: {type: string}, minItems: 1, maxItems: 100, description: Leave it out for all},
        ttlSeconds: {type: integer, minimum: 1, description: 'Up to 10 years; without it, for ever'}}}
    TokenView: {x-record: dev.stark.protocol.TokenView, type: object,
      properties: {id: {type: string, format: uuid}, name: {type: string}, role: {type: string, enum: [viewer, writer, admin]},
        namespaces: {type: array, items: {type: string}, description: Empty for all}, status: {type: string, enum: [active, expired, revoked]},
        createdAt: {type: string, format: date-time}, expiresAt: {type: [string, 'null'], format: date-time},
        token: {type: string, description: Left out except in the reply that creates it}}}
    AuditEntry: {x-record: dev.stark.protocol.audit.AuditEntry, type: object,
      properties: {time: {type: string, format: date-time}, stream: {type: string}, sequence: {type: integer, format: int64},
        namespace: {type: [string, 'null']}, actor: {type: string}, actorKind: {type: string}, actorId: {type: string},
        commandId: {type: string, format: uuid}, action: {type: string, description: As secret.updated},
        resources: {type: array, items: {type: string}, description: Each as KIND/NAME}, detail: {type: string}}}
    ReplayedItem: {x-record: dev.stark.protocol.audit.ReplayedItem, type: object,
      properties: {kind: {type: string}, namespace: {type: [string, 'null']}, name: {type: string},
        facts: {type: object, additionalProperties: {type: string}}}}
    Exposure: {x-record: dev.stark.protocol.audit.Exposure, type: object, description: One version of a secret on one node,
      properties: {node: {type: string}, nodeId: {type: string, format: uuid}, namespace: {type: string}, secret: {type: string},
        version: {type: integer}, pods: {type: integer}, firstSentAt: {type: string, format: date-time}, acknowledged: {type: boolean},
        releasedAt: {type: [string, 'null'], format: date-time},
        keysToRotate: {type: array, items: {type: string}, description: The keys whose present value the node had}}}
    VerifyRequest: {x-record: dev.stark.api.audit.AuditRoutes$Verify, type: object,
      description: 'With an earlier checkpoint, a log that has lost its end is noticed',
      properties: {checkpoint: {$ref: '#/components/schemas/Checkpoint'}}}
    Verification: {x-record: dev.stark.protocol.audit.Verification, type: object,
      description: 'Has the first fault that was found, or else a checkpoint',
      properties: {events: {type: integer, format: int64}, streams: {type: integer}, comparedReadModels: {type: boolean},
        fault: {oneOf: [{$ref: '#/components/schemas/LogFault'}, {type: 'null'}]},
        checkpoint: {oneOf: [{$ref: '#/components/schemas/Checkpoint'}, {type: 'null'}]}}}
    LogFault: {x-record: dev.stark.protocol.audit.Verification$Fault, type: object,
      properties: {kind: {type: string, enum: [changed, dropped, added, moved, cut, read-model]}, stream: {type: string},
        sequence: {type: integer, format: int64}, message: {type: string}}}
    Checkpoint: {x-record: dev.stark.protocol.audit.Checkpoint, type: object, required: [clusterId, streams],
      properties: {clusterId: {type: string, format: uuid}, streams: {type: object, additionalProperties: {$ref: '#/components/schemas/StreamHead'}}}}
    StreamHead: {x-record: dev.stark.protocol.audit.Checkpoint$Head, type: object, required: [sequence, link],
      properties: {sequence: {type: integer, format: int64}, link: {type: string, description: In hex}}}
    RotateRequest: {x-record: dev.stark.api.cluster.ClusterRoutes$Rotate, type: object,
      properties: {masterKey: {type: string, description: 'The new key; without it, the server reads its key again'}}}
    KeyStatusView: {x-record: dev.stark.protocol.KeyStatusView, type: object,
      properties: {masterKeyId: {type: string}, generation: {type: integer},
        keysToRewrap: {type: integer, format: int64, description: The data keys that are still under the key before}}}
