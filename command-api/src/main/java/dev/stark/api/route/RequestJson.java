package dev.stark.api.route;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.InputCoercionException;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.cfg.CoercionAction;
import com.fasterxml.jackson.databind.cfg.CoercionInputShape;
import com.fasterxml.jackson.databind.exc.InvalidNullException;
import com.fasterxml.jackson.databind.exc.MismatchedInputException;
import com.fasterxml.jackson.databind.exc.UnrecognizedPropertyException;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.module.SimpleModule;
import dev.stark.domain.secret.Plaintext;
import dev.stark.events.command.Refusal;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Arrays;
import java.util.Collection;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads request bodies strictly. Jackson's messages quote the input, so each is replaced by a field or a position. */
final class RequestJson {
    private static final int MAX_DEPTH = 12;
    private static final int MAX_TOKENS = 50_000;
    private static final Pattern SAFE_NAME = Pattern.compile("[A-Za-z0-9._-]{1,64}");

    private static final JsonMapper MAPPER = JsonMapper.builder(JsonFactory.builder()
                    .streamReadConstraints(StreamReadConstraints.builder()
                            .maxNestingDepth(MAX_DEPTH)
                            .maxTokenCount(MAX_TOKENS)
                            .maxNameLength(1024)
                            .maxNumberLength(32)
                            .build())
                    .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                    .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
                    .build())
            .addModule(new SimpleModule()
                    .addDeserializer(Plaintext.class, new ValueReader())
                    .addDeserializer(String.class, new TextReader()))
            .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .disable(DeserializationFeature.ACCEPT_FLOAT_AS_INT)
            .disable(MapperFeature.ALLOW_COERCION_OF_SCALARS)
            .withCoercionConfigDefaults(
                    config -> config.setCoercion(CoercionInputShape.EmptyString, CoercionAction.Fail))
            .defaultSetterInfo(JsonSetter.Value.forContentNulls(Nulls.FAIL))
            .build();

    private RequestJson() {}

    /** @param holder is given each value as it is read, so that all are wiped even if reading fails later */
    static <T> T read(Plaintext body, Class<T> type, Consumer<Plaintext> holder) {
        if (!body.isText()) {
            throw Refusal.invalid("body", "must be JSON in UTF-8");
        }
        byte[] bytes = body.reveal();
        int start = bytes.length >= 3 && bytes[0] == (byte) 0xEF && bytes[1] == (byte) 0xBB && bytes[2] == (byte) 0xBF
                ? 3
                : 0;
        try {
            T value = MAPPER.readerFor(type)
                    .withAttribute(Holder.class, new Holder(holder))
                    .readValue(bytes, start, bytes.length - start);
            if (value == null) {
                throw Refusal.invalid("body", "must be a JSON object");
            }
            return value;
        } catch (IOException e) {
            throw explain(e);
        }
    }

    private static Refusal explain(IOException failure) {
        String field = failure instanceof JsonMappingException mapping ? pathOf(mapping) : "body";
        Throwable cause =
                failure instanceof JsonMappingException && failure.getCause() != null ? failure.getCause() : failure;
        if (cause instanceof StreamConstraintsException) {
            return Refusal.invalid(
                    "body",
                    "is past a limit: %d levels, %d tokens, 1024 characters a name, 32 a number"
                            .formatted(MAX_DEPTH, MAX_TOKENS));
        }
        if (cause instanceof JsonParseException parse) {
            if (parse.getOriginalMessage().startsWith("Duplicate field")) {
                String name = safe(parse.getProcessor().getParsingContext().getCurrentName());
                return Refusal.invalid(field.equals("body") ? name : field + "." + name, "is given twice");
            }
            JsonLocation at = parse.getLocation();
            return Refusal.invalid(
                    "body", "is not valid JSON at line %d, column %d".formatted(at.getLineNr(), at.getColumnNr()));
        }
        if (cause instanceof UnrecognizedPropertyException) {
            return Refusal.invalid(field, "is not a field that this server supports here");
        }
        if (cause instanceof InvalidNullException) {
            return Refusal.invalid(field, "cannot hold null");
        }
        if (cause instanceof InputCoercionException) {
            return Refusal.invalid(field, "is out of range");
        }
        if (cause instanceof CharacterCodingException) {
            return Refusal.invalid(field, "holds half of a surrogate pair; send bytes that are not text in binaryData");
        }
        Class<?> wanted = cause instanceof MismatchedInputException mismatch ? mismatch.getTargetType() : null;
        return Refusal.invalid(field, field.equals("body") ? "must be one JSON object" : "must be " + describe(wanted));
    }

    private static String describe(@Nullable Class<?> type) {
        if (type == String.class || type == Plaintext.class) {
            return "a string";
        }
        if (type == Boolean.class || type == boolean.class) {
            return "true or false";
        }
        if (type != null && (type.isPrimitive() || Number.class.isAssignableFrom(type))) {
            return "a whole number";
        }
        return type != null && Collection.class.isAssignableFrom(type) ? "an array" : "an object";
    }

    private static String pathOf(JsonMappingException failure) {
        String path = failure.getPath().stream()
                .map(step ->
                        step.getFieldName() == null ? "[" + step.getIndex() + "]" : "." + safe(step.getFieldName()))
                .collect(joining());
        return path.startsWith(".") ? path.substring(1) : "body";
    }

    private static String safe(@Nullable String name) {
        return name != null && SAFE_NAME.matcher(name).matches() ? name : "(a field)";
    }

    /** The current string as UTF-8, made without a {@code String}. */
    private static byte[] utf8(JsonParser parser, DeserializationContext context, Class<?> type) throws IOException {
        if (!parser.hasToken(JsonToken.VALUE_STRING)) {
            throw MismatchedInputException.from(context.getParser(), type, "not a string");
        }
        CharBuffer text = CharBuffer.wrap(parser.getTextCharacters(), parser.getTextOffset(), parser.getTextLength());
        try (Plaintext scratch = Plaintext.owning(new byte[text.length() * 3])) {
            ByteBuffer encoded = ByteBuffer.wrap(scratch.reveal());
            if (UTF_8.newEncoder().encode(text, encoded, true).isError()) {
                throw JsonMappingException.from(parser, "not text", new CharacterCodingException());
            }
            return Arrays.copyOf(scratch.reveal(), encoded.position());
        }
    }

    private record Holder(Consumer<Plaintext> sink) {}

    private static final class ValueReader extends JsonDeserializer<Plaintext> {
        @Override
        public Plaintext deserialize(JsonParser parser, DeserializationContext context) throws IOException {
            Plaintext value = Plaintext.owning(utf8(parser, context, Plaintext.class));
            ((Holder) context.getAttribute(Holder.class)).sink().accept(value);
            return value;
        }
    }

    private static final class TextReader extends JsonDeserializer<String> {
        @Override
        public String deserialize(JsonParser parser, DeserializationContext context) throws IOException {
            return new String(utf8(parser, context, String.class), UTF_8);
        }
    }
}
