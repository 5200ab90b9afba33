//! libxml2's XSD and RELAX NG validators, in process. The only `unsafe` code in the crate.
//!
//! The `libxml` crate has no safe RELAX NG wrapper and no way to keep libxml2 from reading
//! files, so this module calls libxml2 itself. Every libxml2 object is created, used and freed
//! by one worker thread, and is held in an [`Owned`] from the moment that it exists.

mod ffi;

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ptr::{NonNull, null, null_mut};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, Once};

use super::{Engine, Judge, Verdict, lock, patience};
use crate::limits;
use crate::schema::{Language, Schema};
use crate::source::SchemaFile;

const BASE: &str = "/lostcheck/";
const NO_NETWORK: c_int = 1 << 11;

thread_local! {
    /// The only files that libxml2 can read on this thread.
    static SCHEMA: RefCell<Option<Arc<Schema>>> = const { RefCell::new(None) };
    static FIRST_ERROR: RefCell<Option<String>> = const { RefCell::new(None) };
}

pub struct Libxml2;

impl Engine for Libxml2 {
    fn version(&self) -> Result<String, String> {
        Ok(env!("LIBXML2_VERSION").into())
    }

    fn load(&self, schema: &Arc<Schema>) -> Result<Box<dyn Judge>, String> {
        static INITIALISED: Once = Once::new();
        // SAFETY: libxml2 asks that these run once, before any thread uses it.
        INITIALISED.call_once(|| unsafe {
            ffi::xmlInitParser();
            ffi::xmlSchemaInitTypes();
            ffi::xmlRelaxNGInitTypes();
            ffi::xmlSetExternalEntityLoader(load_copy);
        });
        let (documents, requests) = channel();
        let (answers, verdicts) = channel();
        let schema = schema.clone();
        // A thread of its own, because a call that hangs cannot be stopped, only left behind.
        let thread = std::thread::Builder::new().stack_size(limits::STACK_BYTES);
        thread
            .spawn(move || serve(schema, &requests, &answers))
            .map_err(|error| error.to_string())?;
        let worker = Worker { documents, verdicts };
        worker.answer()?;
        Ok(Box::new(Mutex::new(Ok(worker))))
    }
}

type Answer = Result<Vec<Verdict>, String>;

struct Worker {
    documents: Sender<Vec<String>>,
    verdicts: Receiver<Answer>,
}

impl Worker {
    fn answer(&self) -> Answer {
        self.verdicts.recv_timeout(patience()).map_err(|_| {
            format!("gave no answer for {} s and was given up", patience().as_secs())
        })?
    }
}

impl Judge for Mutex<Result<Worker, String>> {
    fn judge(&self, documents: &[&str]) -> Answer {
        let mut state = lock(self);
        let worker = state.as_ref().map_err(Clone::clone)?;
        let batches = documents.chunks(250).map(|batch| {
            worker
                .documents
                .send(batch.iter().map(|&document| document.to_owned()).collect())
                .map_err(|_| "stopped".to_owned())?;
            worker.answer()
        });
        let verdicts = batches.collect::<Result<Vec<_>, _>>().map(|batches| batches.concat());
        if let Err(why) = &verdicts {
            *state = Err(why.clone());
        }
        verdicts
    }
}

fn serve(schema: Arc<Schema>, requests: &Receiver<Vec<String>>, answers: &Sender<Answer>) {
    let (language, main) =
        (schema.language, format!("{BASE}{}", SchemaFile::main_in_xml(&schema.files).name));
    SCHEMA.set(Some(schema));
    // SAFETY: the handler is set for this thread only, and has the signature that libxml2 calls.
    unsafe { ffi::xmlSetStructuredErrorFunc(null_mut(), note_error) };
    let Some(compiled) = CString::new(main).ok().and_then(|main| Compiled::new(language, &main))
    else {
        let _ =
            answers.send(Err(FIRST_ERROR.take().unwrap_or_else(|| "it did not compile".into())));
        return;
    };
    SCHEMA.set(None);
    let _ = answers.send(Ok(Vec::new()));
    for batch in requests {
        let _ =
            answers.send(Ok(batch.iter().map(|document| compiled.validate(document)).collect()));
    }
}

/// A libxml2 object and the function that frees it.
struct Owned<T>(NonNull<T>, unsafe extern "C" fn(*mut T));

impl<T> Owned<T> {
    fn new(pointer: *mut T, free: unsafe extern "C" fn(*mut T)) -> Option<Self> {
        NonNull::new(pointer).map(|pointer| Self(pointer, free))
    }

    fn get(&self) -> *mut T {
        self.0.as_ptr()
    }
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: the pointer came from the constructor that goes with this function, and nothing else frees it.
        unsafe { self.1(self.get()) }
    }
}

enum Compiled {
    Xsd(Owned<ffi::xmlSchema>),
    RelaxNg(Owned<ffi::xmlRelaxNG>),
}

impl Compiled {
    fn new(language: Language, main: &CStr) -> Option<Self> {
        // SAFETY: `main` outlives the calls, and a compiled schema does not refer to its parser.
        unsafe {
            Some(match language {
                Language::Xsd => {
                    let parser = Owned::new(
                        ffi::xmlSchemaNewParserCtxt(main.as_ptr()),
                        ffi::xmlSchemaFreeParserCtxt,
                    )?;
                    Self::Xsd(Owned::new(ffi::xmlSchemaParse(parser.get()), ffi::xmlSchemaFree)?)
                }
                Language::RelaxNg => {
                    let parser = Owned::new(
                        ffi::xmlRelaxNGNewParserCtxt(main.as_ptr()),
                        ffi::xmlRelaxNGFreeParserCtxt,
                    )?;
                    Self::RelaxNg(Owned::new(
                        ffi::xmlRelaxNGParse(parser.get()),
                        ffi::xmlRelaxNGFree,
                    )?)
                }
            })
        }
    }

    fn validate(&self, text: &str) -> Verdict {
        const EXPAND_ENTITIES: c_int = 1 << 1;
        let length = c_int::try_from(text.len()).ok()?;
        // SAFETY: the length is that of `text`. Each context is freed before the document and the
        // schema that it refers to. External entities go to `load_copy`, which has none to give.
        let status = unsafe {
            let document = Owned::new(
                ffi::xmlReadMemory(
                    text.as_ptr().cast(),
                    length,
                    null(),
                    c"UTF-8".as_ptr(),
                    NO_NETWORK | EXPAND_ENTITIES,
                ),
                ffi::xmlFreeDoc,
            )?;
            match self {
                Self::Xsd(schema) => {
                    let context = Owned::new(
                        ffi::xmlSchemaNewValidCtxt(schema.get()),
                        ffi::xmlSchemaFreeValidCtxt,
                    )?;
                    ffi::xmlSchemaValidateDoc(context.get(), document.get())
                }
                Self::RelaxNg(schema) => {
                    let context = Owned::new(
                        ffi::xmlRelaxNGNewValidCtxt(schema.get()),
                        ffi::xmlRelaxNGFreeValidCtxt,
                    )?;
                    ffi::xmlRelaxNGValidateDoc(context.get(), document.get())
                }
            }
        };
        (status >= 0).then_some(status == 0)
    }
}

/// Keeps the first error, and keeps libxml2 from printing any.
unsafe extern "C" fn note_error(_: *mut c_void, error: *const ffi::xmlError) {
    // SAFETY: libxml2 passes null or an error that lives through the call, with a C string or null as its message.
    let message = unsafe {
        error
            .as_ref()
            .filter(|error| error.level > 1 && !error.message.is_null())
            .map(|error| CStr::from_ptr(error.message))
    };
    let _ = FIRST_ERROR.try_with(|first| {
        if let (Some(message), first @ None) = (message, &mut *first.borrow_mut()) {
            *first = Some(message.to_string_lossy().trim().replace(BASE, ""));
        }
    });
}

/// Stands in for all of libxml2's reading: it gets the schema's own copies, and nothing else.
unsafe extern "C" fn load_copy(
    url: *const c_char,
    _: *const c_char,
    parser: *mut ffi::xmlParserCtxt,
) -> *mut ffi::xmlParserInput {
    let load = |schema: &Option<Arc<Schema>>| {
        // SAFETY: libxml2 passes null or a C string.
        let name = (!url.is_null())
            .then(|| unsafe { CStr::from_ptr(url) })?
            .to_str()
            .ok()?
            .strip_prefix(BASE)?
            .rsplit('/')
            .next()?;
        let text = &schema.as_ref()?.files.iter().find(|file| file.name == name)?.text;
        let length = c_int::try_from(text.len()).ok()?;
        // SAFETY: the buffer copies the text, the stream takes over the buffer, and libxml2 frees
        // the stream with its file name. Zero is "no particular encoding".
        unsafe {
            let buffer =
                NonNull::new(ffi::xmlParserInputBufferCreateMem(text.as_ptr().cast(), length, 0))?;
            let stream =
                NonNull::new(ffi::xmlNewIOInputStream(parser, buffer.as_ptr(), 0))?.as_ptr();
            (*stream).filename = ffi::xmlStrdup(url.cast()).cast();
            Some(stream)
        }
    };
    SCHEMA.with_borrow(load).unwrap_or(null_mut())
}
