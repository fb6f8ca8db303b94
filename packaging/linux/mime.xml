<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-cairn-puzzle">
    <comment>Cairn puzzle</comment>
    <sub-class-of type="text/plain"/>
    <icon name="cairn"/>
    <glob pattern="*.puzzle"/>
  </mime-type>
</mime-info>
