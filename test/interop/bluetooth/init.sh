#!/bin/busybox sh
# The guest's first process. Its serial ports: 0 a shell, 1 the controller, 2 and 3 for BlueZ's tools.
/bin/busybox --install -s /bin
export PATH=/bin HOME=/tmp
# One bus serves as both the system's and the session's.
export DBUS_SESSION_BUS_ADDRESS=unix:path=/var/run/dbus/system_bus_socket
mkdir -p /proc /sys /dev /tmp /inbox /run/dbus /var/lib/bluetooth
ln -s /run /var/run
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
for module in /modules/*; do insmod "$module"; done
for port in 0 2 3; do stty -F /dev/ttyS$port raw -echo; done
dbus-daemon --config-file=/etc/dbus.conf --fork
echo "guest is up"
while read -r command; do
  (eval "$command") </dev/null 2>&1
  echo "<exit $?>"
done
