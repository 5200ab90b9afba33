//! The objects of OpenAPI 3.0, each with its fixed fields (OpenAPI 3.0.3, section 4.7).

use Object::*;
use Shape::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Object {
    Root,
    Info,
    Contact,
    License,
    Server,
    ServerVariable,
    Components,
    Paths,
    PathItem,
    Operation,
    ExternalDocs,
    Parameter,
    Header,
    RequestBody,
    MediaType,
    Encoding,
    Responses,
    Response,
    Callback,
    Example,
    Link,
    Tag,
    Schema,
    Discriminator,
    Xml,
    SecurityScheme,
    OAuthFlows,
    OAuthFlow,
}

#[derive(Clone, Copy)]
pub enum Shape {
    Anything,
    Text,
    Truth,
    Number,
    /// A whole number that is not negative.
    Count,
    Word(&'static [&'static str]),
    List(&'static Shape),
    /// A list that is not empty.
    Several(&'static Shape),
    Map(&'static Shape),
    Is(Object),
    /// The object, or a reference to one.
    Ref(Object),
    SchemaOrTruth,
}

pub const METHODS: [&str; 8] =
    ["get", "put", "post", "delete", "options", "head", "patch", "trace"];
const QUERY_STYLES: &[&str] = &["form", "spaceDelimited", "pipeDelimited", "deepObject"];

/// The fields that have one shape, with spaces between their names.
type Fields = &'static [(&'static str, Shape)];

const SERVERS: (&str, Shape) = ("servers", List(&Is(Server)));
const DOCS: (&str, Shape) = ("externalDocs", Is(ExternalDocs));
const SECURITY: (&str, Shape) = ("security", List(&Map(&List(&Text))));
const PARAMETERS: (&str, Shape) = ("parameters", List(&Ref(Parameter)));
const CONTENT: (&str, Shape) = ("content", Map(&Is(MediaType)));
const HEADERS: (&str, Shape) = ("headers", Map(&Ref(Header)));
const EXAMPLES: (&str, Shape) = ("examples", Map(&Ref(Example)));
const LINKS: (&str, Shape) = ("links", Map(&Ref(Link)));
const CALLBACKS: (&str, Shape) = ("callbacks", Map(&Ref(Callback)));
const SCHEMA: (&str, Shape) = ("schema", Ref(Schema));
const SWITCHES: (&str, Shape) =
    ("required deprecated allowEmptyValue explode allowReserved", Truth);

impl Object {
    pub fn required(self) -> &'static [&'static str] {
        match self {
            Root => &["openapi", "info", "paths"],
            Info => &["title", "version"],
            License | Tag => &["name"],
            Server | ExternalDocs => &["url"],
            ServerVariable => &["default"],
            Operation => &["responses"],
            Parameter => &["name", "in"],
            RequestBody => &["content"],
            Response => &["description"],
            Discriminator => &["propertyName"],
            SecurityScheme => &["type"],
            OAuthFlow => &["scopes"],
            _ => &[],
        }
    }

    /// None for a field that the object does not have.
    pub fn field(self, name: &str) -> Option<Shape> {
        let is_status = matches!(
            name.as_bytes(),
            [b'1'..=b'5', b'X', b'X'] | [b'1'..=b'5', b'0'..=b'9', b'0'..=b'9']
        );
        let fixed = self.fields().iter().find(|(names, _)| names.split(' ').any(|own| own == name));
        fixed.map(|(_, shape)| *shape).or(match self {
            _ if name.starts_with("x-") => Some(Anything),
            Paths if name.starts_with('/') => Some(Is(PathItem)),
            PathItem if METHODS.contains(&name) => Some(Is(Operation)),
            Responses if is_status || name == "default" => Some(Ref(Response)),
            Callback => Some(Is(PathItem)),
            Discriminator => Some(Anything),
            _ => None,
        })
    }

    pub fn field_names(self) -> impl Iterator<Item = &'static str> {
        self.fields().iter().flat_map(|(names, _)| names.split(' '))
    }

    /// The fields that version 3.1 adds. Its schemas are JSON Schema's, which allows any.
    pub fn later_field(self, name: &str) -> Option<Shape> {
        match (self, name) {
            (Root, "jsonSchemaDialect") | (Info, "summary") | (License, "identifier") => Some(Text),
            (Root, "webhooks") | (Components, "pathItems") => Some(Map(&Is(PathItem))),
            (SecurityScheme, "type") => Some(Text),
            (Schema, "exclusiveMinimum" | "exclusiveMaximum") => Some(Number),
            (Schema, "required" | "enum") => Some(List(&Anything)),
            (Schema, _) if self.field(name).is_none() => Some(Anything),
            _ => None,
        }
    }

    fn fields(self) -> Fields {
        match self {
            Root => &[
                ("openapi", Text),
                ("info", Is(Info)),
                ("paths", Is(Paths)),
                ("components", Is(Components)),
                ("tags", List(&Is(Tag))),
                SERVERS,
                SECURITY,
                DOCS,
            ],
            Info => &[
                ("title version description termsOfService", Text),
                ("contact", Is(Contact)),
                ("license", Is(License)),
            ],
            Contact => &[("name url email", Text)],
            License => &[("name url", Text)],
            Server => &[("url description", Text), ("variables", Map(&Is(ServerVariable)))],
            ServerVariable => &[("default description", Text), ("enum", List(&Text))],
            Components => &[
                ("schemas", Map(&Ref(Schema))),
                ("responses", Map(&Ref(Response))),
                ("parameters", Map(&Ref(Parameter))),
                ("requestBodies", Map(&Ref(RequestBody))),
                ("securitySchemes", Map(&Ref(SecurityScheme))),
                EXAMPLES,
                HEADERS,
                LINKS,
                CALLBACKS,
            ],
            Paths | Responses | Callback => &[],
            PathItem => &[("$ref summary description", Text), SERVERS, PARAMETERS],
            Operation => &[
                ("summary description operationId", Text),
                ("tags", List(&Text)),
                ("requestBody", Ref(RequestBody)),
                ("responses", Is(Responses)),
                ("deprecated", Truth),
                PARAMETERS,
                CALLBACKS,
                SECURITY,
                SERVERS,
                DOCS,
            ],
            ExternalDocs => &[("url description", Text)],
            Parameter => &[
                ("name description style", Text),
                ("in", Word(&["query", "header", "path", "cookie"])),
                ("example", Anything),
                SWITCHES,
                SCHEMA,
                CONTENT,
                EXAMPLES,
            ],
            Header => &[
                ("description", Text),
                ("style", Word(&["simple"])),
                ("example", Anything),
                SWITCHES,
                SCHEMA,
                CONTENT,
                EXAMPLES,
            ],
            RequestBody => &[("description", Text), ("required", Truth), CONTENT],
            MediaType => {
                &[("example", Anything), ("encoding", Map(&Is(Encoding))), SCHEMA, EXAMPLES]
            }
            Encoding => &[
                ("contentType", Text),
                ("style", Word(QUERY_STYLES)),
                ("explode allowReserved", Truth),
                HEADERS,
            ],
            Response => &[("description", Text), HEADERS, CONTENT, LINKS],
            Example => &[("summary description externalValue", Text), ("value", Anything)],
            Link => &[
                ("operationId operationRef description", Text),
                ("parameters", Map(&Anything)),
                ("requestBody", Anything),
                ("server", Is(Server)),
            ],
            Tag => &[("name description", Text), DOCS],
            Schema => &[
                ("title description format pattern", Text),
                ("multipleOf maximum minimum", Number),
                ("maxLength minLength maxItems minItems maxProperties minProperties", Count),
                ("exclusiveMaximum exclusiveMinimum uniqueItems", Truth),
                ("nullable readOnly writeOnly deprecated", Truth),
                // Its value is judged apart, since the versions differ on it.
                ("type default example", Anything),
                ("required", Several(&Text)),
                ("enum", Several(&Anything)),
                ("not items", Ref(Schema)),
                ("allOf oneOf anyOf", Several(&Ref(Schema))),
                ("properties", Map(&Ref(Schema))),
                ("additionalProperties", SchemaOrTruth),
                ("discriminator", Is(Discriminator)),
                ("xml", Is(Xml)),
                DOCS,
            ],
            Discriminator => &[("propertyName", Text), ("mapping", Map(&Text))],
            Xml => &[("name namespace prefix", Text), ("attribute wrapped", Truth)],
            SecurityScheme => &[
                ("type", Word(&["apiKey", "http", "oauth2", "openIdConnect"])),
                ("description name scheme bearerFormat openIdConnectUrl", Text),
                ("in", Word(&["query", "header", "cookie"])),
                ("flows", Is(OAuthFlows)),
            ],
            OAuthFlows => {
                &[("implicit password clientCredentials authorizationCode", Is(OAuthFlow))]
            }
            OAuthFlow => &[("authorizationUrl tokenUrl refreshUrl", Text), ("scopes", Map(&Text))],
        }
    }
}

/// The styles that a parameter may have in each location.
pub fn styles(location: &str) -> &'static [&'static str] {
    match location {
        "path" => &["matrix", "label", "simple"],
        "header" => &["simple"],
        "cookie" => &["form"],
        _ => QUERY_STYLES,
    }
}

/// The fields that each type of security scheme needs.
pub fn scheme_fields(kind: &str) -> &'static [&'static str] {
    match kind {
        "apiKey" => &["name", "in"],
        "http" => &["scheme"],
        "oauth2" => &["flows"],
        "openIdConnect" => &["openIdConnectUrl"],
        _ => &[],
    }
}
