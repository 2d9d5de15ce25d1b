# The grub.cfg on the ESP is gone, and the signed GRUB has no other way to its menu.
boot1() { rm /boot/efi/EFI/debian/grub.cfg; }
