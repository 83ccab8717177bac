/**
 * Turns a caller's request into a command or a query. From the bottom up:
 *
 * <ul>
 *   <li>{@code access}: who is calling, and what their token allows.
 *   <li>{@code route}: what a route is, and the pipeline that every request passes before its handler.
 *   <li>{@code intake}: where a secret's values are checked and encrypted.
 *   <li>One package for each feature ({@code secret}, {@code pod}, ...), with its routes.
 *   <li>{@code http} and {@code inbox}: the two ways in which a request arrives.
 *   <li>{@link dev.stark.api.CommandApi} wires them together, and {@link dev.stark.api.ApiStartup} opens them to callers.
 * </ul>
 */
@NullMarked
package dev.stark.api;

import org.jspecify.annotations.NullMarked;
