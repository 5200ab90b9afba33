//! The part of libxml2's C interface that is used, under the names of its headers.
//!
//! Generating it would add bindgen and libclang to every build.

#![allow(non_camel_case_types)]

use std::ffi::{c_char, c_int, c_uchar, c_uint, c_void};

macro_rules! opaque {
    ($($name:ident),*) => {$(
        #[repr(C)]
        pub struct $name([u8; 0]);
    )*};
}

opaque!(xmlDoc, xmlParserCtxt, xmlParserInputBuffer);
opaque!(xmlSchema, xmlSchemaParserCtxt, xmlSchemaValidCtxt);
opaque!(xmlRelaxNG, xmlRelaxNGParserCtxt, xmlRelaxNGValidCtxt);

/// Its first members only, so libxml2 must be the one to allocate it.
#[repr(C)]
pub struct xmlError {
    domain: c_int,
    code: c_int,
    pub message: *const c_char,
    pub level: c_uint,
}

/// Its first members only, so libxml2 must be the one to allocate it.
#[repr(C)]
pub struct xmlParserInput {
    buf: *mut xmlParserInputBuffer,
    pub filename: *const c_char,
}

type xmlStructuredErrorFunc = unsafe extern "C" fn(context: *mut c_void, error: *const xmlError);
type xmlExternalEntityLoader = unsafe extern "C" fn(
    url: *const c_char,
    id: *const c_char,
    parser: *mut xmlParserCtxt,
) -> *mut xmlParserInput;

unsafe extern "C" {
    pub fn xmlInitParser();
    pub fn xmlSetExternalEntityLoader(loader: xmlExternalEntityLoader);
    pub fn xmlSetStructuredErrorFunc(context: *mut c_void, handler: xmlStructuredErrorFunc);
    pub fn xmlStrdup(text: *const c_uchar) -> *mut c_uchar;
    pub fn xmlParserInputBufferCreateMem(
        text: *const c_char,
        size: c_int,
        encoding: c_int,
    ) -> *mut xmlParserInputBuffer;
    pub fn xmlNewIOInputStream(
        parser: *mut xmlParserCtxt,
        buffer: *mut xmlParserInputBuffer,
        encoding: c_int,
    ) -> *mut xmlParserInput;
    pub fn xmlReadMemory(
        text: *const c_char,
        size: c_int,
        url: *const c_char,
        encoding: *const c_char,
        options: c_int,
    ) -> *mut xmlDoc;
    pub fn xmlFreeDoc(document: *mut xmlDoc);

    pub fn xmlSchemaInitTypes();
    pub fn xmlSchemaNewParserCtxt(url: *const c_char) -> *mut xmlSchemaParserCtxt;
    pub fn xmlSchemaFreeParserCtxt(parser: *mut xmlSchemaParserCtxt);
    pub fn xmlSchemaParse(parser: *mut xmlSchemaParserCtxt) -> *mut xmlSchema;
    pub fn xmlSchemaFree(schema: *mut xmlSchema);
    pub fn xmlSchemaNewValidCtxt(schema: *mut xmlSchema) -> *mut xmlSchemaValidCtxt;
    pub fn xmlSchemaFreeValidCtxt(context: *mut xmlSchemaValidCtxt);
    pub fn xmlSchemaValidateDoc(context: *mut xmlSchemaValidCtxt, document: *mut xmlDoc) -> c_int;

    pub fn xmlRelaxNGInitTypes() -> c_int;
    pub fn xmlRelaxNGNewParserCtxt(url: *const c_char) -> *mut xmlRelaxNGParserCtxt;
    pub fn xmlRelaxNGFreeParserCtxt(parser: *mut xmlRelaxNGParserCtxt);
    pub fn xmlRelaxNGParse(parser: *mut xmlRelaxNGParserCtxt) -> *mut xmlRelaxNG;
    pub fn xmlRelaxNGFree(schema: *mut xmlRelaxNG);
    pub fn xmlRelaxNGNewValidCtxt(schema: *mut xmlRelaxNG) -> *mut xmlRelaxNGValidCtxt;
    pub fn xmlRelaxNGFreeValidCtxt(context: *mut xmlRelaxNGValidCtxt);
    pub fn xmlRelaxNGValidateDoc(context: *mut xmlRelaxNGValidCtxt, document: *mut xmlDoc)
    -> c_int;
}
