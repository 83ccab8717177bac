package dev.stark.protocol;

/**
 * @param masterKeyId tells master keys apart without revealing them
 * @param generation how many times it has changed
 * @param keysToRewrap the data keys that are still under the one before
 */
public record KeyStatusView(String masterKeyId, int generation, long keysToRewrap) {}
