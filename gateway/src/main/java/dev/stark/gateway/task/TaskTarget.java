package dev.stark.gateway.task;

import dev.stark.protocol.link.Channel;
import dev.stark.protocol.link.Task;
import java.io.IOException;

/** A node that takes one caller's tasks, whether it is connected to this server or to another. */
public record TaskTarget(String caller, Opener opener) {
    /** The way to the node. */
    public interface Opener {
        /** It may block. The caller aborts and closes the channel when it has no more use for it, however the task went. */
        Channel open(Task task, String caller) throws IOException;
    }

    Channel open(Task task) throws IOException {
        return opener.open(task, caller);
    }
}
