package dev.stark.domain.state;

import dev.stark.schemas.store.Count;
import java.util.List;
import org.apache.avro.specific.SpecificRecord;

/** Rows in groups, of which most are empty. Each group is counted, as a look-up costs far less than a scan that finds nothing. */
public final class GroupedTable<T extends SpecificRecord> {
    private final Table<T> members;
    private final Table<Count> sizes;

    GroupedTable(Rows rows, String name, Class<T> type) {
        members = new Table<>(rows, name, type);
        sizes = new Table<>(rows, name + "-count", Count.class);
    }

    public List<T> list(String group) {
        return list(group, Integer.MAX_VALUE);
    }

    public List<T> list(String group, int limit) {
        return sizes.get(group).isEmpty() ? List.of() : members.list(group, limit);
    }

    public void put(String group, String member, T row) {
        if (members.get(group + member).isEmpty()) {
            resize(group, 1);
        }
        members.put(group + member, row);
    }

    public void delete(String group, String member) {
        if (members.get(group + member).isPresent()) {
            resize(group, -1);
            members.delete(group + member);
        }
    }

    private void resize(String group, int more) {
        long size = sizes.get(group).map(Count::getRows).orElse(0L) + more;
        if (size == 0) {
            sizes.delete(group);
        } else {
            sizes.put(group, new Count(size));
        }
    }
}
