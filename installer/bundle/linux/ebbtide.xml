<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-ebbtide-plan">
    <comment>Ebbtide plan</comment>
    <sub-class-of type="application/zip"/>
    <icon name="ebbtide"/>
    <glob pattern="*.ebb"/>
  </mime-type>
</mime-info>
