package dev.stark.api.gateway;

import dev.stark.protocol.link.Channel;
import dev.stark.protocol.link.Task;
import java.io.IOException;

/** A node that takes tasks, whether it is connected to this server or to another. */
public interface TaskTarget {
    /** It may block. The caller aborts the channel when it has no more use for it, however the task went. */
    Channel open(Task task) throws IOException;
}
