package dev.stark.server.config;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.exc.PropertyBindingException;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLFactory;
import dev.stark.cli.shell.TextFile;
import dev.stark.events.lifecycle.StartupException;
import io.dropwizard.configuration.ConfigurationException;
import io.dropwizard.configuration.ConfigurationValidationException;
import io.dropwizard.configuration.EnvironmentVariableSubstitutor;
import io.dropwizard.configuration.UndefinedEnvironmentVariableException;
import io.dropwizard.configuration.YamlConfigurationFactory;
import io.dropwizard.jackson.FuzzyEnumModule;
import io.dropwizard.jackson.Jackson;
import io.dropwizard.validation.BaseValidator;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads {@code config.yml} with Dropwizard's factory, which binds and validates it. The file can hold Kafka's password, so three
 * things differ from Dropwizard's defaults:
 *
 * <ul>
 *   <li>A scalar keeps its text. As a YAML number, the password {@code 0123} would become 83.
 *   <li>Variables are substituted in each value after parsing, so a quote or a {@code #} in a password is not taken for YAML.
 *   <li>The messages of the parser are not passed on, as they quote the file.
 * </ul>
 */
final class ConfigReader extends YamlConfigurationFactory<ServerConfig> {
    private static final int MAX_BYTES = 1024 * 1024;
    /** {@code ${NAME}} or {@code ${NAME:-default}}. */
    private static final Pattern VARIABLE = Pattern.compile("\\$\\{([A-Za-z_][A-Za-z0-9_]*)(:-[^}]*)?}");

    /** The settings that are paths, which count from the file's directory. */
    private static final Pattern PATH_SETTING = Pattern.compile(
            "dataDir|tls\\.(certificate|key)|backup\\.directory"
                    + "|schemaRegistry\\.caFile|(logging|requestLog)\\.appenders\\.(currentLogFilename|archivedLogFilenamePattern)");

    /** The settings that are numbers, in any of YAML's spellings. */
    private static final Pattern NUMBER_SETTING =
            Pattern.compile("port|adminPort|kafka\\.(partitions|replicationFactor)|backup\\.keep");

    private final Path file;
    private final Map<String, String> env;

    ConfigReader(Path file, Map<String, String> env) {
        super(ServerConfig.class, BaseValidator.newValidator(), strictMapper(), "dw");
        this.file = file;
        this.env = env;
    }

    ServerConfig read() throws IOException {
        try {
            return build(parse(TextFile.read(file, MAX_BYTES)), file.toString());
        } catch (ConfigurationValidationException e) {
            throw mistake(String.join("; ", e.getErrors()));
        } catch (ConfigurationException e) {
            throw mistake(
                    e.getCause() instanceof JsonMappingException cause
                            ? explain(cause)
                            : "the settings cannot be read");
        }
    }

    private static ObjectMapper strictMapper() {
        return Jackson.newMinimalObjectMapper()
                .registerModule(new FuzzyEnumModule())
                .enable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
                .enable(DeserializationFeature.FAIL_ON_IGNORED_PROPERTIES)
                .setDefaultSetterInfo(JsonSetter.Value.forContentNulls(Nulls.FAIL));
    }

    private JsonNode parse(String text) throws IOException {
        try (JsonParser yaml = new YAMLFactory().createParser(text)) {
            yaml.enable(JsonParser.Feature.STRICT_DUPLICATE_DETECTION);
            JsonToken first = yaml.nextToken();
            boolean empty = first == null || first == JsonToken.VALUE_NULL;
            JsonNode settings = empty ? mapper.createObjectNode() : readValue(yaml, "");
            if (!settings.isObject() || yaml.nextToken() != null) {
                throw mistake("the file must be one mapping of settings");
            }
            return settings;
        } catch (JsonProcessingException e) {
            String fault = String.valueOf(e.getOriginalMessage()).startsWith("Duplicate field")
                    ? "a setting is given twice"
                    : "this is not valid YAML";
            String place = e.getLocation() == null
                    ? ""
                    : ", near line " + e.getLocation().getLineNr();
            throw new StartupException(file + place + ": " + fault);
        }
    }

    /** @param setting the dotted name of the value at the parser's token */
    private JsonNode readValue(JsonParser yaml, String setting) throws IOException {
        if (yaml.hasToken(JsonToken.START_OBJECT)) {
            ObjectNode object = mapper.createObjectNode();
            for (String name = yaml.nextFieldName(); name != null; name = yaml.nextFieldName()) {
                yaml.nextToken();
                object.set(name, readValue(yaml, setting.isEmpty() ? name : setting + "." + name));
            }
            return object;
        }
        if (yaml.hasToken(JsonToken.START_ARRAY)) {
            ArrayNode array = mapper.createArrayNode();
            while (yaml.nextToken() != JsonToken.END_ARRAY) {
                array.add(readValue(yaml, setting));
            }
            return array;
        }
        if (yaml.hasToken(JsonToken.VALUE_NULL)) {
            return NullNode.getInstance();
        }
        if (yaml.hasToken(JsonToken.VALUE_NUMBER_INT)
                && NUMBER_SETTING.matcher(setting).matches()) {
            return mapper.getNodeFactory().numberNode(yaml.getBigIntegerValue());
        }
        String value = substitute(setting, yaml.getText());
        return TextNode.valueOf(
                PATH_SETTING.matcher(setting).matches()
                        ? file.toAbsolutePath()
                                .resolveSibling(value)
                                .normalize()
                                .toString()
                        : value);
    }

    /**
     * Dropwizard is given one variable at a time, so that the text around it is left as it is. That text may be a password with a
     * dollar sign, or Kafka's own placeholder, as in {@code ${file:${DIR}/kafka.properties:KEY}}.
     */
    private String substitute(String setting, String value) {
        return VARIABLE.matcher(value).replaceAll(variable -> Matcher.quoteReplacement(valueOf(variable, setting)));
    }

    private String valueOf(MatchResult variable, String setting) {
        try {
            return new EnvironmentVariableSubstitutor()
                    .setDisableSubstitutionInValues(true)
                    .setVariableResolver(env::get)
                    .replace(variable.group());
        } catch (UndefinedEnvironmentVariableException e) {
            throw mistake(setting + " needs the environment variable " + variable.group(1) + ", which is not set");
        }
    }

    private static String explain(JsonMappingException failure) {
        String setting = failure.getPath().stream()
                .map(JsonMappingException.Reference::getFieldName)
                .filter(Objects::nonNull)
                .collect(joining("."));
        if (failure instanceof PropertyBindingException unknown) {
            return setting + " is not a setting; here it takes "
                    + unknown.getKnownPropertyIds().stream()
                            .map(Object::toString)
                            .sorted()
                            .collect(joining(", "));
        }
        return setting + " has the wrong type";
    }

    private StartupException mistake(String what) {
        return new StartupException(file + ": " + what);
    }
}
