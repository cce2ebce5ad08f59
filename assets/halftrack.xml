<?xml version="1.0" encoding="UTF-8"?>
<!-- Extensions that mostly mean something else, such as .po, .do, .img and .raw, are left alone. -->
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-supercard-pro-image">
    <comment>SuperCard Pro flux image</comment>
    <generic-icon name="media-floppy"/>
    <glob pattern="*.scp"/>
  </mime-type>
  <mime-type type="application/x-applesauce-a2r">
    <comment>Applesauce flux image</comment>
    <generic-icon name="media-floppy"/>
    <glob pattern="*.a2r"/>
    <magic><match type="string" offset="0" value="A2R2"/><match type="string" offset="0" value="A2R3"/></magic>
  </mime-type>
  <mime-type type="application/x-woz-disk-image">
    <comment>Apple II WOZ disk image</comment>
    <generic-icon name="media-floppy"/>
    <glob pattern="*.woz"/>
    <magic><match type="string" offset="0" value="WOZ1"/><match type="string" offset="0" value="WOZ2"/></magic>
  </mime-type>
  <mime-type type="application/x-moof-disk-image">
    <comment>Macintosh MOOF disk image</comment>
    <generic-icon name="media-floppy"/>
    <glob pattern="*.moof"/>
  </mime-type>
  <mime-type type="application/x-hfe-floppy-image">
    <comment>HFE floppy disk image</comment>
    <generic-icon name="media-floppy"/>
    <glob pattern="*.hfe"/>
    <magic><match type="string" offset="0" value="HXCPICFE"/><match type="string" offset="0" value="HXCHFEV3"/></magic>
  </mime-type>
  <mime-type type="application/x-commodore-gcr-image">
    <comment>Commodore GCR disk image</comment>
    <generic-icon name="media-floppy"/>
    <glob pattern="*.g64"/><glob pattern="*.g71"/>
    <magic><match type="string" offset="0" value="GCR-1541"/><match type="string" offset="0" value="GCR-1571"/></magic>
  </mime-type>
  <mime-type type="application/x-commodore-disk-image">
    <comment>Commodore disk image</comment>
    <generic-icon name="media-floppy"/>
    <glob pattern="*.d64"/><glob pattern="*.d67"/><glob pattern="*.d71"/><glob pattern="*.d81"/>
  </mime-type>
  <mime-type type="application/x-apple2-disk-image">
    <comment>Apple II disk image</comment>
    <generic-icon name="media-floppy"/>
    <glob pattern="*.2mg"/><glob pattern="*.d13"/>
    <magic><match type="string" offset="0" value="2IMG"/></magic>
  </mime-type>
  <mime-type type="application/x-amiga-disk-format">
    <comment>Amiga disk image</comment>
    <generic-icon name="media-floppy"/>
    <glob pattern="*.adf"/>
  </mime-type>
  <mime-type type="application/x-atari-disk-image">
    <comment>Atari 8-bit disk image</comment>
    <generic-icon name="media-floppy"/>
    <glob pattern="*.atr"/>
  </mime-type>
  <mime-type type="application/x-imagedisk-image">
    <comment>ImageDisk image</comment>
    <generic-icon name="media-floppy"/>
    <glob pattern="*.imd"/>
  </mime-type>
  <mime-type type="application/x-dc42-disk-image">
    <comment>DiskCopy 4.2 image</comment>
    <generic-icon name="media-floppy"/>
    <glob pattern="*.dc42"/>
  </mime-type>
</mime-info>
