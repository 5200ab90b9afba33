// Serves Xerces, and Jing if JingJudge.java is appended, over standard input and output.
// A request is a line of words, followed by texts that each have their length in bytes on a line.
import java.io.*;
import java.nio.charset.StandardCharsets;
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
        Map<String, Loader> loaders = new HashMap<>(Map.of("xerces", Host::xerces));
        String jing = "";
        try {
            Object loader = Class.forName("JingJudge").getDeclaredConstructor().newInstance();
            loaders.put("jing", (Loader) loader);
            jing = loader.toString();
        } catch (ClassNotFoundException absent) {
            // The caller knows that it appended nothing.
        }
        System.out.println("ready JDK " + Runtime.version().feature() + "\t" + jing);
        List<Judge> judges = new ArrayList<>();
        for (String request; (request = line()) != null; ) {
            String[] words = request.split(" ");
            int count = Integer.parseInt(words[2]);
            System.out.println(words[0].equals("load") ? load(loaders.get(words[1]), count, judges) : judge(judges.get(Integer.parseInt(words[1])), count));
        }
    }

    static String load(Loader loader, int count, List<Judge> judges) throws IOException {
        Map<String, byte[]> files = new LinkedHashMap<>();
        for (int index = 0; index < count; index++) files.put(line(), text());
        try {
            judges.add(loader.load(files.keySet().iterator().next(), files));
            return "ok " + (judges.size() - 1);
        } catch (Exception | StackOverflowError | OutOfMemoryError error) {
            return "error " + String.valueOf(error.getMessage() == null ? error : error.getMessage()).replaceAll("\\s+", " ");
        }
    }

    static String judge(Judge judge, int count) throws IOException {
        StringBuilder verdicts = new StringBuilder("ok ");
        for (int index = 0; index < count; index++) {
            InputSource document = new InputSource(new StringReader(new String(text(), StandardCharsets.UTF_8)));
            try {
                judge.validate(document);
                verdicts.append('1');
            } catch (SAXException invalid) {
                verdicts.append('0');
            } catch (Exception | StackOverflowError | OutOfMemoryError failure) {
                verdicts.append('?');
            }
        }
        return verdicts.toString();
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
        StringBuilder line = new StringBuilder();
        for (int next; (next = IN.read()) != '\n'; line.append((char) next)) {
            if (next < 0) return null;
        }
        return line.toString();
    }

    static byte[] text() throws IOException {
        return IN.readNBytes(Integer.parseInt(line()));
    }
}
