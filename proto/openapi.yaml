# The head of the generated OpenAPI document.
openapiOptions:
  file:
    - file: matchd/v1/instance.proto
      option:
        info:
          title: matchd
          description: Stable matching where hospitals have preferences over sets of doctors.
          version: v1
        securityDefinitions:
          security:
            bearer:
              type: TYPE_API_KEY
              in: IN_HEADER
              name: Authorization
              description: '"Bearer " and an API key, a host token or the token of a link, if the server has keys.'
        security:
          - securityRequirement:
              bearer: {}
