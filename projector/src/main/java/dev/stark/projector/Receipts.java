package dev.stark.projector;

import dev.stark.domain.state.Rows;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.log.Command;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Receipt;
import dev.stark.schemas.store.FiledReceipt;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;

/** The receipts of the last few days' commands. They are filed by the day, so that old ones go in one step. */
public final class Receipts {
    private static final String TABLE = Projection.UNCOMPARED + "receipt";

    /** A key holds for a day, and a request may be repeated just after midnight. */
    private static final int DAYS_KEPT = 2;

    private final Table<FiledReceipt> byCommand;
    private final Table<FiledReceipt> lastOfStream;

    public Receipts(Rows rows) {
        byCommand = new Table<>(rows, TABLE, FiledReceipt.class);
        lastOfStream = new Table<>(rows, Projection.UNCOMPARED + "last-receipt", FiledReceipt.class);
    }

    /** Of format 1, only that a caller's command was decided is known. */
    public void file(Event event) {
        Receipt receipt = event.getReceipt();
        if (receipt != null || (!event.getContinues() && event.getActor().getKind() == ActorKind.TOKEN)) {
            byCommand.put(
                    keyOf(dayOf(timeOf(event)), event.getStream(), event.getCommandId()),
                    new FiledReceipt(event.getSequence(), timeOf(event), receipt));
        }
        if (receipt != null) {
            Receipt placeOnly = new Receipt(
                    receipt.getCommandOffset(), receipt.getDecidedAt(), null, false, ByteBuffer.allocate(0));
            lastOfStream.put(
                    Table.key(event.getStream()), new FiledReceipt(event.getSequence(), timeOf(event), placeOnly));
        }
    }

    /** The latest under the command's id. Tomorrow is looked at too, as clocks differ. */
    public Optional<FiledReceipt> of(Command command) {
        long today = dayOf(command.getIssuedAt());
        return Stream.of(today + 1, today, today - 1)
                .flatMap(day -> byCommand.get(keyOf(day, command.getStream(), command.getId())).stream())
                .findFirst();
    }

    /** Without its result. */
    public Optional<Receipt> lastOf(String stream) {
        return lastOfStream.get(Table.key(stream)).map(FiledReceipt::getReceipt);
    }

    static long firstDayKept(Instant now) {
        return dayOf(now) - DAYS_KEPT;
    }

    static boolean isWorthFiling(Event event, Instant now) {
        return dayOf(timeOf(event)) >= firstDayKept(now);
    }

    static void dropBefore(long day, RocksRows rows) {
        rows.deleteBetween(Table.key(TABLE), Table.key(TABLE, Table.ordered(Math.max(0, day))));
    }

    private static Instant timeOf(Event event) {
        Receipt receipt = event.getReceipt();
        return receipt == null ? event.getTime() : receipt.getDecidedAt();
    }

    private static long dayOf(Instant time) {
        return time.getEpochSecond() / Duration.ofDays(1).toSeconds();
    }

    private static String keyOf(long day, String stream, UUID commandId) {
        return Table.key(Table.ordered(day), stream, commandId);
    }
}
