import fs from "node:fs";

const STICKY = 0o1000;

/** Else they could not open or send it. Only in a folder such as their own or /tmp, where they could make a file anyway. */
export function giveToSudoUser(descriptor: number, folder: string): void {
  const [uid, gid] = [Number(process.env.SUDO_UID), Number(process.env.SUDO_GID)];
  if (process.geteuid?.() !== 0 || !(uid > 0 && gid >= 0)) return;
  const stats = fs.statSync(folder);
  const isShared = (stats.mode & STICKY) !== 0 && (stats.mode & fs.constants.S_IWOTH) !== 0;
  if (stats.uid !== uid && !isShared) return;
  try {
    fs.fchownSync(descriptor, uid, gid);
  } catch {
    // FAT, as on a USB stick, has no owners.
  }
}
