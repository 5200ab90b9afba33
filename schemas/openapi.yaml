openapi: 3.0.1
info:
  title: LoST plannedChange
  version: "1.0"

servers:
  - url: "{baseUri}/LoST/v1"
    variables:
      baseUri:
        default: https://localhost
        description: The base URI that is the output of 
          U-NAPTR resolution

paths:
  /PlannedChangePoll:
    get:
      summary: Get a list of planned changeSetIds
      operationId: getPlannedChangeIds
      responses:
        "200":
          description: Planned Changes
          content:
            application/xml:
              schema:
                $ref: "#/components/schemas/PlannedChangeIdList"

  /GetChangeSet:
    get:
      summary: Get a ChangeSet
      operationId: getChangeSet
      parameters:
        - in: query
          name: changeSetId
          schema:
            type: string
          description: ID of a ChangeSet
      responses:
        "200":
          description: return ChangeSet object
          content:
            application/xml:
              schema:
                $ref: "#/components/schemas/ChangeSet"

  /Versions:
    servers:
      - url: "{baseUri}/LoST"
        variables:
          baseUri:
            default: https://localhost
            description: The base URI that is the output of 
              U-NAPTR resolution
    get:
      summary: Retrieves all supported versions
      operationId: RetrieveVersions
      responses:
        "200":
          description: Versions supported
          content:
            application/xml:
              schema:
                $ref: "#/components/schemas/VersionsArray"

components:
  schemas:
    PlannedChangeIdList:
      type: array
      items:
        type: string

    ChangeSet:
      type: object
      properties:
        changeSetId:
          type: string
          description: ID of the ChangeSet
        changeSetEffective:
          type: string
          format: date-time
          description: date and time change will come into effect in 
            dateTime format with a required timezone
        partialLocationList:
          type: array
          items:
            type: object
            properties:
              namespace:
                type: string
                description: namespace of CAType name from IANA 
                  registry
              caType:
                type: string
                description: CAType name from IANA registry
              value:
                type: string
                description: value for this caType

    VersionsArray:
      type: object
      required:
        - versions
      properties:
        versions:
          type: array
          items:
            type: object
            required:
              - major
              - minor
            properties:
              major:
                type: integer
                format: int32
                description: Version major number
              minor:
                type: integer
                format: int32
                description: Version minor number
