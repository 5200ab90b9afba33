//! The faults and the harmless rewrites, as edits to the text of each schema.

/// A kind of fault, the text that it replaces, and the replacement. Each place is one mutant.
pub type Fault = (&'static str, &'static str, &'static str);

/// Replacements that are made together, everywhere, and leave the language as it is.
pub type Rewrite = &'static [(&'static str, &'static str)];

#[rustfmt::skip]
pub const COMPACT_FAULTS: &[Fault] = &[
    ("optional made required", "}?", "}"),
    ("optional made required", "?\n", "\n"),
    ("optional made repeatable", "?\n", "*\n"),
    ("at least one made none", "+", "*"),
    ("repetition dropped", "}+", "}"),
    ("none made at least one", "}*", "}+"),
    ("element renamed", "element ", "element x"),
    ("attribute renamed", "attribute ", "attribute x"),
    ("attribute added", "{ basicException }", "{ basicException, attribute code { text }? }"),
    ("text allowed", "{ basicException }", "{ mixed { basicException } }"),
    ("extension point dropped", ", extensionPoint", ""),
    ("attribute made optional", " source,", " source?,"),
    ("pair untied", "xsd:token },\n     attribute xml:lang { xsd:language })?", "xsd:token }?,\n attribute xml:lang { xsd:language }?)"),
    ("root dropped", "\n  | listServices\n", "\n"),
    ("root added", "\n  | errors", "\n  | errors | mapping"),
    ("order changed", "warnings*, path", "path, warnings*"),
    ("order changed", "service, path?", "path?, service"),
    ("order loosened", "service, path?", "(service & path?)"),
    ("choice made both", "serviceBoundary | serviceBoundaryReference", "serviceBoundary, serviceBoundaryReference"),
    ("type changed", "xsd:boolean", "(\"true\" | \"false\")"),
    ("type changed", "xsd:dateTime", "xsd:date"),
    ("type changed", "xsd:token }", "xsd:NMTOKEN }"),
    ("type changed", "xsd:NMTOKEN", "xsd:NCName"),
    ("type changed", "xsd:language", "xsd:NMTOKEN"),
    ("type changed", "xsd:QName", "xsd:NCName"),
    ("length limited", "xsd:token }", "xsd:token { maxLength = \"70\" } }"),
    ("length limited", "xsd:anyURI", "xsd:anyURI { maxLength = \"255\" }"),
    ("range limited", "xsd:dateTime", "xsd:dateTime { minInclusive = \"1970-01-01T00:00:00Z\" }"),
    ("white space made to count", "xsd:token { pattern", "xsd:string { pattern"),
    ("white space made to count", "\"NO-", "string \"NO-"),
    ("value changed", "\"NO-", "\"NO_"),
    ("pattern changed", "0-9", "0-8"),
    ("pattern changed", "a-zA-Z", "a-zA-Z_"),
    ("pattern changed", "*#]", "*#+]"),
    ("list made non-empty", "* }\n", "+ }\n"),
    ("wildcard changed", "(ns1:* | ns1:*)", "(ns1:* | a:*)"),
    ("wildcard changed", "\n     | text)*", ")*"),
    ("wildcard changed", "attribute * { text }", "attribute * - xml:lang { text }"),
];

#[rustfmt::skip]
pub const XSD_FAULTS: &[Fault] = &[
    ("optional made required", "\" minOccurs=\"0\"/>", "\"/>"),
    ("optional made repeatable", "\" minOccurs=\"0\"/>", "\" minOccurs=\"0\" maxOccurs=\"2\"/>"),
    ("count limited to 70", "\"unbounded\"", "\"70\""),
    ("repetition dropped", " maxOccurs=\"unbounded\"", ""),
    ("at least one made two", "\" maxOccurs=\"unbounded\"/>", "\" minOccurs=\"2\" maxOccurs=\"unbounded\"/>"),
    ("required made optional", "<xs:group ref=\"commonResponsePattern\"", "<xs:group minOccurs=\"0\" ref=\"commonResponsePattern\""),
    ("required made optional", "use=\"required\"", ""),
    ("attribute renamed", "<xs:attribute name=\"", "<xs:attribute name=\"x"),
    ("attribute dropped", "<xs:attributeGroup ref=\"source\"/>", ""),
    ("attribute dropped", "<xs:attributeGroup ref=\"message\"/>", ""),
    ("attribute wildcard added", "\"/>\n    </xs:complexType>", "\"/><xs:anyAttribute namespace=\"##other\" processContents=\"skip\"/></xs:complexType>"),
    ("attribute qualified", "<xs:attribute name=\"id\"", "<xs:attribute form=\"qualified\" name=\"id\""),
    ("extension point dropped", "<xs:group ref=\"extensionPoint\"/>", ""),
    ("alternative dropped", "<xs:element ref=\"l", "<xs:element minOccurs=\"0\" maxOccurs=\"0\" ref=\"l"),
    ("order changed", "<xs:group ref=\"service\"/>\n      <xs:element ref=\"path\" minOccurs=\"0\"/>", "<xs:element ref=\"path\" minOccurs=\"0\"/><xs:group ref=\"service\"/>"),
    ("text allowed", "<xs:complexType>\n      <xs:seq", "<xs:complexType mixed=\"true\"><xs:seq"),
    ("made abstract", "\" type=\"basicException\"", "\" abstract=\"true\" type=\"basicException\""),
    ("substitution added", "name=\"forbidden\"", "name=\"denied\" substitutionGroup=\"forbidden\"/><xs:element name=\"forbidden\""),
    ("default made fixed", "default=", "fixed="),
    ("default added", "<xs:element name=\"serviceNumber\"", "<xs:element default=\"112\" name=\"serviceNumber\""),
    ("type changed", "\"xs:boolean\"", "\"xs:token\""),
    ("type changed", "\"xs:dateTime\"", "\"xs:date\""),
    ("type changed", "type=\"xs:token\"", "type=\"xs:NMTOKEN\""),
    ("type changed", "\"xs:anyURI\"", "\"xs:token\""),
    ("type changed", "\"xs:NMTOKEN\"", "\"xs:Name\""),
    ("white space made to count", "base=\"xs:token\"", "base=\"xs:string\""),
    ("length limited", "<xs:pattern", "<xs:maxLength value=\"253\"/><xs:pattern"),
    ("value changed", "<xs:enumeration value=\"NO-", "<xs:enumeration value=\"no-"),
    ("pattern changed", "0-9", "1-9"),
    ("pattern changed", "+\\.)+", "+\\.){1,9}"),
    ("wildcard changed", "\"skip\"", "\"lax\""),
    ("wildcard changed", "\"##other\"", "\"urn:example:only\""),
];

/// Faults that land where they change nothing, each by a stretch of its text and with the reason.
#[rustfmt::skip]
pub const HARMLESS: &[(&str, &str)] = &[
];

#[rustfmt::skip]
pub const COMPACT_REWRITES: &[Rewrite] = &[
    &[("notLost*", "(notLost+)?")],
    &[("notLost*", "(notLost, notLost*) | empty")],
    &[("notLost*", "(notLost, notLost)*, notLost?")],
    &[("extensionPoint+", "extensionPoint")],
    &[("mapping+", "mapping*, mapping")],
    &[("warnings*, path", "(path | (warnings+, path))")],
    &[("service, path?, extensionPoint", "(service, extensionPoint) | (service, path, extensionPoint)")],
    &[("(serviceBoundary | serviceBoundaryReference)?", "(serviceBoundaryReference? | serviceBoundary)")],
    &[("(badRequest?\n     & internalError?", "(internalError? & badRequest?")],
    &[("basicException = message, extensionPoint", "basicException = extensionPoint & message")],
    &[("(ns1:* | ns1:*)", "ns1:*")],
    &[("xsd:boolean", "(\"0\" | \"1\" | \"true\" | \"false\")")],
    &[("xsd:token }", "text }")],
    &[("xsd:string", "text")],
    &[("xsd:NMTOKEN", "xsd:token { pattern = \"\\c+\" }")],
    &[("xsd:language", "xsd:token { pattern = \"[A-Za-z]{1,8}(-[0-9A-Za-z]{1,8})*\" }")],
    &[("[0-9*#]+", "[#*0-9][#*0-9]*")],
    &[("\"NO-CACHE\" | \"NO-EXPIRATION\"", "xsd:token { pattern = \"NO-(CACHE|EXPIRATION)\" }")],
    &[("list { xsd:anyURI* }", "list { xsd:anyURI+ } | empty")],
    &[("element via { source, extensionPoint }+", "(element via { source } | element via { source, notLost+ })+")],
    &[("qnameList", "names")],
];

#[rustfmt::skip]
pub const XSD_REWRITES: &[Rewrite] = &[
    &[("xs:", "xsd:"), ("xmlns:xs=", "xmlns:xsd=")],
    &[("basicException", "exception")],
    &[("<xs:group ref=\"service\"/>", "<xs:element ref=\"service\" minOccurs=\"0\"/>")],
    &[("<xs:group ref=\"extensionPoint\" maxOccurs=\"unbounded\"/>", "<xs:group ref=\"extensionPoint\"/>")],
    &[("<xs:element ref=\"via\" maxOccurs=\"unbounded\"/>", "<xs:element ref=\"via\"/><xs:element ref=\"via\" minOccurs=\"0\" maxOccurs=\"unbounded\"/>")],
    &[("<xs:element ref=\"mapping\" maxOccurs=\"unbounded\"/>", "<xs:sequence maxOccurs=\"unbounded\"><xs:element ref=\"mapping\" maxOccurs=\"3\"/></xs:sequence>")],
    &[("<xs:element ref=\"uri\"", "<xs:element name=\"uri\" type=\"xs:anyURI\"")],
    &[("<xs:element ref=\"badRequest\"/>", ""), ("<xs:element ref=\"loop\"/>", "<xs:element ref=\"loop\"/><xs:element ref=\"badRequest\"/>")],
    &[("<xs:attributeGroup ref=\"source\"/>", "<xs:attribute name=\"source\" type=\"appUniqueString\" use=\"required\"/>")],
    &[("type=\"xs:token\"", "type=\"xs:string\"")],
    &[("base=\"xs:string\"", "base=\"xs:normalizedString\"")],
    &[("default=\"false\"", "")],
    &[("<xs:restriction base=\"xs:token\">", "<xs:restriction base=\"xs:string\"><xs:whiteSpace value=\"collapse\"/>")],
    &[("<xs:enumeration value=\"", "<xs:pattern value=\"")],
    &[("([a-zA-Z0-9\\-]+\\.)+[a-zA-Z0-9]+", "[\\-a-zA-Z0-9]+(\\.[\\-a-zA-Z0-9]+)*\\.[a-zA-Z0-9]+")],
    &[("<xs:pattern value=\"[0-9*#]+\"/>", "<xs:pattern value=\"[0-9*#]*\"/><xs:minLength value=\"1\"/>")],
    &[("<xs:element name=\"uri\"", "<xs:element default=\"a\" name=\"uri\"")],
];
