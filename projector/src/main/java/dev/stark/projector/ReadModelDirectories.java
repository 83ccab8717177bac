package dev.stark.projector;

import dev.stark.domain.state.Rows;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.schemas.Formats;
import dev.stark.schemas.UnreadableRecordException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.slf4j.LoggerFactory;

/** The read models in a state directory: those of this format, and any that an earlier release left. */
public final class ReadModelDirectories {
    private static final String NAME = "read-models-";

    private final Path directory;

    public ReadModelDirectories(Path directory) {
        this.directory = directory;
    }

    /** Shows each to the visitor, for as long as the call lasts. No projector may have them open. */
    public void visitAll(java.util.function.Consumer<Rows> visitor) {
        visit(Formats.latest(), visitor);
    }

    Path current() {
        return of(Formats.latest());
    }

    void visitEarlier(java.util.function.Consumer<Rows> visitor) {
        visit(Formats.latest() - 1, visitor);
    }

    void deleteEarlier() {
        upTo(Formats.latest() - 1).forEach(RocksRows::destroy);
    }

    private void visit(int lastFormat, java.util.function.Consumer<Rows> visitor) {
        for (Path store : upTo(lastFormat)) {
            try (RocksRows rows = RocksRows.readOnly(store)) {
                visitor.accept(rows);
            } catch (StartupException | IllegalStateException | UnreadableRecordException e) {
                LoggerFactory.getLogger(ReadModelDirectories.class).warn("The read models in {} are damaged", store, e);
            }
        }
    }

    private List<Path> upTo(int lastFormat) {
        return IntStream.rangeClosed(1, lastFormat)
                .mapToObj(this::of)
                .filter(Files::isDirectory)
                .toList();
    }

    private Path of(int format) {
        return directory.resolve(NAME + format);
    }
}
