;;; The names that EusLisp's package X exports, so that files which mention them can be read.
;;; The variables are nil, as they are there without a display. Few of the functions are defined.

(in-package "X")

(dolist (name '(*bg-pixel* *blackgc* *blackpixel* *buttonrelease-wanted* *color-map* *defaultgc*
                *depth* *eustop-window* *fg-pixel* *gray25-gc* *gray25-pixmap* *gray50-gc*
                *gray50-pixmap* *gray75-gc* *gray75-pixmap* *root* *save-under* *screen*
                *screen-no* *shell-window* *visual* *visual-direct-15* *visual-direct-16*
                *visual-direct-24* *visual-direct-8* *visual-pseudo-8* *visual-true-15*
                *visual-true-16* *visual-true-24* *visual-true-8* *visuals* *whitegc* *whitepixel*
                *xevent-debug* *xwindows* *xwindows-hash-tab* event font-a14 font-cour10
                font-cour12 font-cour14 font-cour18 font-cour8 font-courb12 font-courb14
                font-courb18 font-courb24 font-helvetica-12 font-helvetica-bold-12
                font-lucidasans-bold-12 font-lucidasans-bold-14 font-times10 font-times12
                font-timesb12 font-timesb14 font-timesb18 font-timesb24 gcval))
  (export name)
  (eval `(defvar ,name nil)))

(export '(*eustop-win* *gray25-bitmap* *gray50-bitmap* *gray75-bitmap* activatescreensaver addhost
          addhosts addpixel addtosaveset alloc-color alloccolor alloccolorcells alloccolorplanes
          allocnamedcolor allowevents allplanes autorepeatoff autorepeaton bell best-visual
          bitmapbitorder bitmappad bitmapunit blackpixel blackpixelofscreen cellsofscreen
          changeactivepointergrab changegc changekeyboardcontrol changekeyboardmapping
          changepointercontrol changeproperty changesaveset changewindowattributes checkifevent
          checkmaskevent checktypedevent checktypedwindowevent checkwindowevent circulatesubwindows
          circulatesubwindowsdown circulatesubwindowsup cleararea clearwindow clipbox closedisplay
          configurewindow connectionnumber convertselection copyarea copycolormapandfree copygc
          copyplane create-ximage createbitmapfromdata createcolormap createfontcursor creategc
          createglyphcursor createimage createpixmap createpixmapcursor createpixmapfrombitmapdata
          createregion createsimplewindow createwindow defaultcolormap defaultcolormapofscreen
          defaultdepth defaultdepthofscreen defaultgc defaultgcofscreen defaultrootwindow
          defaultscreen defaultscreenofdisplay defaultvisual defaultvisualofscreen definecursor
          deletecontext deletemodifiermapentry deleteproperty destroyimage destroyregion
          destroysubwindows destroywindow disableaccesscontrol display-events displaycells
          displayheight displayheightmm displayname displayofscreen displayplanes displaystring
          displaywidth displaywidthmm doesbackingstore doessaveunders drawarc drawarcs
          drawimagestring drawimagestring16 drawline drawlines drawpoint drawpoints drawrectangle
          drawrectangles drawsegments drawstring drawstring16 drawtext drawtext16 emptyregion
          enableaccesscontrol equalregion esetclosedisplay esetcopygc esetcreatefont esetcreategc
          eseterror eseterrorstring eseteventtowire esetflushgc esetfreefont esetfreegc
          esetwiretoevent event-button event-control event-height event-key event-left event-meta
          event-middle event-pos event-pressed event-right event-root-pos event-shift event-state
          event-time event-type event-width event-window event-x event-x-root event-y event-y-root
          eventmaskofscreen eventsqueued fetchbuffer fetchbytes fetchname fillarc fillarcs
          fillpolygon fillrectangle fillrectangles find-visual find-xwindow findcontext flush
          font-id forcescreensaver free freecolormap freecolors freecursor freeextensionlist
          freefont freefontinfo freefontnames freefontpath freegc freemodifiermap freepixmap
          gcontextfromgc geometry getatomname getclasshint getdefault geterrordatabasetext
          geterrortext getfontpath getfontproperty getgcvalues getgeometry geticonname geticonsizes
          getimage getinputfocus getkeyboardcontrol getkeyboardmapping getmodifiermapping
          getmotionevents getnormalhints getpixel getpointercontrol getpointermapping
          getscreensaver getselectionowner getsizehints getstandardcolormap getsubimage
          gettransientforhint getvisualinfo getwindowattributes getwindowproperty getwmhints
          getzoomhints grabbutton grabkey grabkeyboard grabpointer grabserver heightmmofscreen
          heightofscreen ifevent imagebyteorder init-xwindow initextension initthreads
          insertmodifiermapentry installcolormap internatom intersectregion keycodetokeysym
          keysymtokeycode keysymtostring lastknownrequestprocessed list-visuals listextensions
          listfonts listfontswithinfo listhosts listinstalledcolormaps listproperties loadfont
          loadqueryfont lockdisplay lookupcolor lookupkeysym lookupstring lowerwindow
          make-cleared-pixmap make-color-gc make-default-cmap make-pixmaps make-textwindow-stream
          make-xwindow mapraised mapsubwindows mapwindow maskevent matchvisualinfo maxcmapsofscreen
          mincmapsofscreen moveresizewindow movewindow newmodifiermap next-event nextevent
          nextrequest noop offsetregion opendisplay parsecolor parsegeometry peekevent peekifevent
          pending permalloc planesofscreen pointinregion polygonregion protocolrevision
          protocolversion putbackevent putimage putpixel qlength querybestcursor querybestsize
          querybeststipple querybesttile querycolor querycolors queryextension queryfont
          querykeymap querypointer querytextextents querytextextents16 querytree raisewindow
          readbitmapfile rebindkeysym recolorcursor rectinregion refreshkeyboardmapping
          removefromsaveset removehost removehosts reparentwindow resetscreensaver resizewindow
          restackwindows rmgetfiledatabase rmgetresource rmgetstringdatabase rminitialize
          rmmergedatabases rmparsecommand rmputfiledatabase rmputlineresource rmputresource
          rmputstringresource rmqgetresource rmqgetsearchlist rmqgetsearchresource rmqputresource
          rmqputstringresource rmquarktostring rmstringtobindingquarklist rmstringtoquark
          rmstringtoquarklist rmuniquequark rootwindow rootwindowofscreen rotatebuffers
          rotatewindowproperties savecontext screencount screenofdisplay selectinput sendevent
          servervendor setaccesscontrol setafterfunction setarcmode setbackground setclasshint
          setclipmask setcliporigin setcliprectangles setclosedownmode setcommand setdashes
          seterrorhandler setfillrule setfillstyle setfont setfontpath setforeground setfunction
          setgraphicsexposures seticonname seticonsizes setinputfocus setioerrorhandler
          setlineattributes setmodifiermapping setnormalhints setplanemask setpointermapping
          setregion setscreensaver setselectionowner setsizehints setstandardcolormap
          setstandardproperties setstate setstipple setsubwindowmode settile settransientforhint
          settsorigin setwindowbackground setwindowbackgroundpixmap setwindowborder
          setwindowborderpixmap setwindowborderwidth setwindowcolormap setwmhints setzoomhints
          shrinkregion storebuffer storebytes storecolor storecolors storename storenamedcolor
          stringtokeysym subimage subtractregion sync synchronize textextents textextents16
          textwidth textwidth16 translatecoordinates undefinecursor ungrabbutton ungrabkey
          ungrabkeyboard ungrabpointer ungrabserver uninstallcolormap unionrectwithregion
          unionregion unloadfont unlockdisplay unmapsubwindows unmapwindow vendorrelease
          visual-bits-per-rgb visual-blue-mask visual-class visual-depth visual-green-mask
          visual-id visual-masks visual-red-mask warppointer whitepixel whitepixelofscreen
          widthmmofscreen widthofscreen window-main-loop window-main-thread windowevent wml
          writebitmapfile xcolor xorregion))
