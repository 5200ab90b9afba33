// Appended to Host.java when Jing's jar is found, so it can have no imports of its own.
class JingJudge implements Host.Loader {
    public JingJudge() {}

    @Override public String toString() {
        try {
            return ResourceBundle.getBundle("com.thaiopensource.relaxng.util.resources.Version").getString("version");
        } catch (MissingResourceException absent) {
            return "of unknown version";
        }
    }

    // Jing's command line checks IDs, but cannot for a schema that types them inconsistently.
    @Override public Host.Judge load(String main, Map<String, byte[]> files) throws Exception {
        try {
            return load(main, files, true);
        } catch (SAXException withIds) {
            return load(main, files, false);
        }
    }

    Host.Judge load(String main, Map<String, byte[]> files, boolean checksIds) throws Exception {
        var properties = new com.thaiopensource.util.PropertyMapBuilder();
        properties.put(com.thaiopensource.validate.ValidateProperty.ERROR_HANDLER, Host.STOP_AT_FIRST);
        properties.put(com.thaiopensource.validate.ValidateProperty.XML_READER_CREATOR, Host::reader);
        properties.put(com.thaiopensource.validate.ValidateProperty.RESOLVER, new com.thaiopensource.resolver.Resolver() {
            @Override public void resolve(com.thaiopensource.resolver.Identifier id, com.thaiopensource.resolver.Input input) {
                serve(id.getUriReference(), input);
            }

            @Override public void open(com.thaiopensource.resolver.Input input) {
                if (!input.isOpen()) serve(input.getUri(), input);
            }

            void serve(String location, com.thaiopensource.resolver.Input input) {
                InputSource copy = Host.copy(location, files);
                input.setUri(copy.getSystemId());
                input.setByteStream(copy.getByteStream());
            }
        });
        if (checksIds) com.thaiopensource.validate.prop.rng.RngProperty.CHECK_ID_IDREF.add(properties);
        var syntax = main.endsWith(".rnc")
            ? com.thaiopensource.validate.rng.CompactSchemaReader.getInstance()
            : com.thaiopensource.validate.rng.SAXSchemaReader.getInstance();
        var schema = syntax.createSchema(Host.copy(main, files), properties.toPropertyMap());
        XMLReader reader = Host.reader();
        return new Host.Judge() {
            com.thaiopensource.validate.Validator validator;
            int judged;

            @Override public void validate(InputSource document) throws Exception {
                // A validator remembers every state that it has met, and under a large schema they fill the heap.
                if (validator == null || (++judged % 100 == 0 && isHeapHalfFull())) {
                    validator = schema.createValidator(properties.toPropertyMap());
                }
                validator.reset();
                reader.setContentHandler(validator.getContentHandler());
                reader.setDTDHandler(validator.getDTDHandler());
                reader.parse(document);
            }
        };
    }

    static boolean isHeapHalfFull() {
        Runtime runtime = Runtime.getRuntime();
        return runtime.totalMemory() - runtime.freeMemory() > runtime.maxMemory() / 2;
    }
}
