// Serves Xerces, and Jing if JingJudge.java is appended, over standard input and output.
// docs/engines.md describes the protocol.
import java.io.*;
import java.nio.charset.StandardCharsets;
import java.nio.file.*;
import java.util.*;
import javax.xml.XMLConstants;
import javax.xml.parsers.SAXParserFactory;
import javax.xml.transform.sax.SAXSource;
import javax.xml.validation.*;
import org.w3c.dom.bootstrap.DOMImplementationRegistry;
import org.w3c.dom.ls.*;
import org.xml.sax.*;
import org.xml.sax.helpers.DefaultHandler;

public class Host {
    static final String BASE = "lostcheck:/";
    static final DataInputStream IN = new DataInputStream(new BufferedInputStream(System.in));
    static final PrintStream OUT = new PrintStream(new BufferedOutputStream(new FileOutputStream(FileDescriptor.out)), true, StandardCharsets.UTF_8);

    /** JDK 24 lowered these. lostcheck has limits of its own on all that it sends. */
    static final String[] LIMITS = {
        "elementAttributeLimit", "entityExpansionLimit", "entityReplacementLimit", "maxElementDepth", "maxGeneralEntitySizeLimit",
        "maxParameterEntitySizeLimit", "maxXMLNameLimit", "totalEntitySizeLimit",
    };

    static final ErrorHandler STOP_AT_FIRST = new DefaultHandler() {
        @Override public void error(SAXParseException error) throws SAXException { throw error; }
    };

    /** Throws SAXException for an invalid document. */
    interface Judge {
        void validate(InputSource document) throws Exception;
    }

    interface Loader {
        Judge load(String main, Map<String, byte[]> files) throws Exception;
    }

    public static void main(String[] arguments) throws Exception {
        ProcessHandle.current().parent().ifPresent(parent -> parent.onExit().thenRun(() -> Runtime.getRuntime().halt(1)));
        Locale.setDefault(Locale.ROOT);
        for (String limit : LIMITS) System.setProperty("jdk.xml." + limit, String.valueOf(Integer.MAX_VALUE));
        System.setProperty("jdk.xml.maxOccurLimit", "0");
        System.setProperty("jdk.xml.dtd.support", "allow");
        Map<String, Loader> loaders = new HashMap<>(Map.of("xsd", Host::xerces));
        OUT.println("reads xsd JDK " + Runtime.version().feature());
        try {
            Loader jing = (Loader) Class.forName("JingJudge").getDeclaredConstructor().newInstance();
            for (String syntax : List.of("rng", "rnc")) {
                loaders.put(syntax, jing);
                OUT.println("reads " + syntax + " " + jing);
            }
        } catch (ClassNotFoundException absent) {
            // The caller knows that it appended nothing.
        }
        OUT.println("ready 1");
        Map<String, Judge> judges = new HashMap<>();
        for (String request; (request = line()) != null; ) {
            String[] words = request.split(" ", 4);
            if (words[0].equals("load")) {
                OUT.println(load(words[1], loaders.get(words[2]), words[3], judges));
            } else {
                OUT.println(judge(judges.get(words[2]), IN.readNBytes(Integer.parseInt(words[3]))) + " " + words[1]);
            }
        }
    }

    /** The files beside the main one are the whole schema, and nothing else is ever read. */
    static String load(String number, Loader loader, String path, Map<String, Judge> judges) {
        try (DirectoryStream<Path> folder = Files.newDirectoryStream(Path.of(path).getParent())) {
            Map<String, byte[]> files = new HashMap<>();
            for (Path file : folder) files.put(file.getFileName().toString(), Files.readAllBytes(file));
            judges.put(number, loader.load(Path.of(path).getFileName().toString(), files));
            return "loaded " + number;
        } catch (Exception | StackOverflowError | OutOfMemoryError | LinkageError error) {
            boolean speaks = error instanceof SAXException && error.getMessage() != null;
            return "refused " + number + " " + (speaks ? error.getMessage() : error.toString()).replaceAll("\\s+", " ");
        }
    }

    static String judge(Judge judge, byte[] document) {
        try {
            judge.validate(new InputSource(new StringReader(new String(document, StandardCharsets.UTF_8))));
            return "valid";
        } catch (SAXException invalid) {
            // The JDK's own limits have codes of this form, and say nothing of the document.
            return String.valueOf(invalid.getMessage()).startsWith("JAXP") ? "unknown" : "invalid";
        } catch (Exception | StackOverflowError | OutOfMemoryError failure) {
            return "unknown";
        }
    }

    static Judge xerces(String main, Map<String, byte[]> files) throws Exception {
        DOMImplementationLS dom = (DOMImplementationLS) DOMImplementationRegistry.newInstance().getDOMImplementation("LS");
        SchemaFactory factory = SchemaFactory.newDefaultInstance();
        factory.setErrorHandler(STOP_AT_FIRST);
        factory.setProperty(XMLConstants.ACCESS_EXTERNAL_DTD, "");
        factory.setProperty(XMLConstants.ACCESS_EXTERNAL_SCHEMA, "");
        factory.setFeature("http://apache.org/xml/features/honour-all-schemaLocations", true);
        factory.setResourceResolver((type, namespace, publicId, location, base) -> {
            if (location == null) return null;
            LSInput input = dom.createLSInput();
            InputSource copy = copy(location, files);
            input.setSystemId(copy.getSystemId());
            input.setByteStream(copy.getByteStream());
            return input;
        });
        // A schema built from sources is complete, so xsi:schemaLocation is never followed.
        Validator validator = factory.newSchema(new SAXSource(reader(), copy(main, files))).newValidator();
        validator.setErrorHandler(STOP_AT_FIRST);
        XMLReader reader = reader();
        return document -> validator.validate(new SAXSource(reader, document));
    }

    /** One of the schema's files; anything else reads as empty. */
    static InputSource copy(String location, Map<String, byte[]> files) {
        String name = location.substring(location.lastIndexOf('/') + 1);
        InputSource source = new InputSource(new ByteArrayInputStream(files.getOrDefault(name, new byte[0])));
        source.setSystemId(BASE + name);
        return source;
    }

    static XMLReader reader() throws SAXException {
        try {
            SAXParserFactory factory = SAXParserFactory.newDefaultInstance();
            factory.setNamespaceAware(true);
            factory.setFeature("http://xml.org/sax/features/external-general-entities", false);
            factory.setFeature("http://xml.org/sax/features/external-parameter-entities", false);
            factory.setFeature("http://apache.org/xml/features/nonvalidating/load-external-dtd", false);
            XMLReader reader = factory.newSAXParser().getXMLReader();
            reader.setErrorHandler(STOP_AT_FIRST);
            return reader;
        } catch (javax.xml.parsers.ParserConfigurationException error) {
            throw new SAXException(error);
        }
    }

    static String line() throws IOException {
        ByteArrayOutputStream line = new ByteArrayOutputStream();
        for (int next; (next = IN.read()) != '\n'; line.write(next)) {
            if (next < 0) return null;
        }
        return line.toString(StandardCharsets.UTF_8);
    }
}
