package dev.stark.events.kafka;

import dev.stark.domain.secret.DataKeyName;
import dev.stark.domain.state.Table;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.Wire;
import dev.stark.schemas.secret.WrappedKey;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A record of the keys topic: a wrapped data key, or its destruction. */
public record KeyRecord(DataKeyName name, Optional<WrappedKey> key) {
    /** Empty for garbage. */
    public static Optional<KeyRecord> read(@Nullable String name, byte @Nullable [] value) {
        try {
            Optional<WrappedKey> key = Optional.ofNullable(value).map(bytes -> Wire.decode(WrappedKey.class, bytes));
            return Optional.ofNullable(name).flatMap(DataKeyName::parse).map(parsed -> new KeyRecord(parsed, key));
        } catch (UnreadableRecordException e) {
            return Optional.empty();
        }
    }

    public void applyTo(Table<WrappedKey> keys) {
        key.ifPresentOrElse(wrapped -> keys.put(Table.key(name), wrapped), () -> keys.delete(Table.key(name)));
    }
}
