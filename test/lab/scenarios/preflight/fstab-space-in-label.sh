# A label's space is not written \040, so systemd drops the line.
boot1() { echo 'LABEL=My Disk /data ext4 defaults 0 2' >>/etc/fstab; }
