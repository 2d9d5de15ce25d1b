# A folder is to be mounted on another, and the line lacks the option bind.
boot1() {
  mkdir -p /srv/www /var/www
  echo '/srv/www /var/www none defaults 0 0' >>/etc/fstab
}
