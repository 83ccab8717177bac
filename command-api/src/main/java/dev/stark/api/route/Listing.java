package dev.stark.api.route;

import dev.stark.domain.state.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.apache.avro.specific.SpecificRecord;

/** The reply to a list request: whole, unless the caller asks for a page. */
public final class Listing {
    private static final int DEFAULT_PAGE_SIZE = 100;
    private static final int MAX_PAGE_SIZE = 1000;

    private final int page;
    private final Optional<Integer> pageSize;
    private final List<Object> items = new ArrayList<>();
    private long total;

    public Listing(Call call) {
        Optional<Integer> asked = call.number("page", 1, Integer.MAX_VALUE);
        this.page = asked.orElse(1);
        this.pageSize = call.number("pageSize", 1, MAX_PAGE_SIZE).or(() -> asked.map(any -> DEFAULT_PAGE_SIZE));
    }

    public static <T extends SpecificRecord> Reply of(
            Call call, String name, Table<T> table, String scope, Predicate<T> wanted, Function<T, ?> view) {
        Listing listing = new Listing(call);
        table.forEach(scope, row -> {
            if (wanted.test(row)) {
                listing.count(() -> view.apply(row));
            }
        });
        return listing.reply(name);
    }

    /** Counts the next item, and asks for it if it falls on the page. */
    public void count(Supplier<?> item) {
        if (total++ >= (page - 1L) * pageSize.orElse(0) && !isFull()) {
            items.add(item.get());
        }
    }

    /** For items past the page that were not visited. */
    public void countUpTo(long known) {
        total = Math.max(total, known);
    }

    public long total() {
        return total;
    }

    public boolean isFull() {
        return items.size() >= pageSize.orElse(Integer.MAX_VALUE);
    }

    public Reply reply(String name) {
        return Reply.ok(new TreeMap<>(
                Map.of(name, items, "total", total, "page", page, "pageSize", pageSize.orElse(items.size()))));
    }
}
