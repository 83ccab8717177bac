package dev.stark.schemas;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.avro.Conversions;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;
import org.apache.avro.data.TimeConversions;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.DatumReader;
import org.apache.avro.io.DatumWriter;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.Encoder;
import org.apache.avro.io.EncoderFactory;
import org.apache.avro.specific.SpecificData;
import org.apache.avro.specific.SpecificDatumWriter;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Records as bytes, in Confluent's wire format:
 *
 * <pre>0x00 | schema id (4 bytes, big-endian) | Avro binary</pre>
 *
 * <p>An id is taken from the schema's fingerprint, so it never changes and needs no registry.
 */
public final class Wire {
    public static final int HEADER_BYTES = 5;

    private static final SpecificData MODEL = new OwnClassesOnly();
    private static final EncoderFactory BUFFERED = new EncoderFactory().configureBufferSize(512);
    private static final ClassValue<Codec> CODECS = new ClassValue<>() {
        @Override
        protected Codec computeValue(Class<?> type) {
            Schema schema = MODEL.getSchema(type);
            return new Codec(schema);
        }
    };

    private Wire() {}

    public static int idOf(Schema schema) {
        return (int) (SchemaNormalization.parsingFingerprint64(schema) & Integer.MAX_VALUE);
    }

    public static byte[] encode(SpecificRecord record) {
        ByteArrayOutputStream out = new ByteArrayOutputStream(0);
        write(record, BUFFERED.binaryEncoder(out, null));
        return out.toByteArray();
    }

    /** Writes with no buffer of its own, so a caller who wipes {@code out} leaves no copy behind. */
    public static void write(SpecificRecord record, OutputStream out) {
        write(record, EncoderFactory.get().directBinaryEncoder(out, null));
    }

    private static void write(SpecificRecord record, Encoder out) {
        Codec codec = CODECS.get(record.getClass());
        try {
            out.writeFixed(codec.header);
            codec.writer.write(record, out);
            out.flush();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** @throws UnreadableRecordException unless the bytes are exactly one record of this type */
    public static <T extends SpecificRecord> T decode(Class<T> type, byte[] bytes) {
        if (bytes.length < HEADER_BYTES || bytes[0] != 0) {
            throw new UnreadableRecordException("it is not in the wire format");
        }
        int id = ByteBuffer.wrap(bytes).getInt(1);
        DatumReader<Object> reader = CODECS.get(type).readerOf(id);
        if (reader == null) {
            throw new UnreadableRecordException(
                    "schema %d is no %s that this release knows".formatted(id, type.getSimpleName()));
        }
        try {
            BinaryDecoder in =
                    DecoderFactory.get().binaryDecoder(bytes, HEADER_BYTES, bytes.length - HEADER_BYTES, null);
            Object record = reader.read(null, in);
            if (!in.isEnd()) {
                throw new IOException("bytes follow the record");
            }
            return type.cast(record);
        } catch (IOException | RuntimeException e) {
            // The cause is dropped: a decoder's message can quote its input.
            throw new UnreadableRecordException("it is not a well-formed " + type.getSimpleName());
        }
    }

    /** Makes the records of a later release readable. The schema must be known to come from the cluster. */
    public static void learn(Class<? extends SpecificRecord> type, Schema written) {
        CODECS.get(type).learn(written);
    }

    /** A copy of an Avro {@code bytes} field. */
    public static byte[] bytesOf(ByteBuffer buffer) {
        byte[] bytes = new byte[buffer.remaining()];
        buffer.duplicate().get(bytes);
        return bytes;
    }

    private static final class Codec {
        final byte[] header;
        final DatumWriter<Object> writer;
        private final Schema schema;
        private final Map<Integer, DatumReader<Object>> readers = new ConcurrentHashMap<>();
        private volatile boolean knowsHistory;

        Codec(Schema schema) {
            this.schema = schema;
            this.header =
                    ByteBuffer.allocate(HEADER_BYTES).putInt(1, idOf(schema)).array();
            this.writer = new SpecificDatumWriter<>(schema, MODEL);
            learn(schema);
        }

        void learn(Schema written) {
            readers.computeIfAbsent(idOf(written), any -> {
                try {
                    // A builder each, as one that is shared can hand another thread a reader that is half built.
                    return new org.apache.avro.io.FastReaderBuilder(MODEL).createDatumReader(written, schema);
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            });
        }

        /** The earlier formats are parsed only when a record needs one. */
        @Nullable
        DatumReader<Object> readerOf(int written) {
            if (!knowsHistory && !readers.containsKey(written)) {
                Formats.historyOf(schema).forEach(this::learn);
                knowsHistory = true;
            }
            return readers.get(written);
        }
    }

    /** Finds our generated classes without touching Avro's process-wide list of trusted packages. */
    private static final class OwnClassesOnly extends SpecificData {
        private final Map<String, Class<?>> classes = new ConcurrentHashMap<>();

        OwnClassesOnly() {
            super(Wire.class.getClassLoader());
            addLogicalTypeConversion(new Conversions.UUIDConversion());
            addLogicalTypeConversion(new TimeConversions.TimestampMillisConversion());
        }

        @Override
        public Class<?> getClass(Schema schema) {
            String name = schema.getFullName();
            return name.startsWith("dev.stark.schemas.")
                    ? classes.computeIfAbsent(name, this::load)
                    : super.getClass(schema);
        }

        private Class<?> load(String name) {
            try {
                return Class.forName(name, true, getClassLoader());
            } catch (ClassNotFoundException e) {
                throw new IllegalStateException("no class was generated for " + name, e);
            }
        }
    }
}
