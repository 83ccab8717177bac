package dev.stark.api.http;

import dev.stark.domain.state.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Predicate;
import org.apache.avro.specific.SpecificRecord;

/** The reply to a list request: whole, unless the caller asks for a page. */
public final class Listing {
    private static final int DEFAULT_PAGE_SIZE = 100;
    private static final int MAX_PAGE_SIZE = 1000;

    private Listing() {}

    public static <T extends SpecificRecord> Reply of(
            Call call, String name, Table<T> table, String scope, Predicate<T> wanted, Function<T, ?> view) {
        Optional<Integer> page = call.number("page", 1, Integer.MAX_VALUE);
        Optional<Integer> pageSize =
                call.number("pageSize", 1, MAX_PAGE_SIZE).or(() -> page.map(any -> DEFAULT_PAGE_SIZE));
        long skipped = (page.orElse(1) - 1L) * pageSize.orElse(0);
        List<Object> items = new ArrayList<>();
        AtomicLong total = new AtomicLong();
        table.scan(scope, (key, row) -> {
            if (wanted.test(row)
                    && total.getAndIncrement() >= skipped
                    && items.size() < pageSize.orElse(Integer.MAX_VALUE)) {
                items.add(view.apply(row));
            }
            return true;
        });
        return Reply.ok(new TreeMap<>(Map.of(
                name, items, "total", total.get(), "page", page.orElse(1), "pageSize", pageSize.orElse(items.size()))));
    }
}
