import java.io.File;
import javax.xml.transform.stream.StreamSource;
import javax.xml.validation.SchemaFactory;
import javax.xml.validation.Validator;

/** Validates files against an XSD with the JDK's Xerces, for the benchmark. */
public class Validate {
    public static void main(String[] files) throws Exception {
        Validator validator = SchemaFactory.newDefaultInstance().newSchema(new File(files[0])).newValidator();
        for (int index = 1; index < files.length; index++) validator.validate(new StreamSource(new File(files[index])));
    }
}
