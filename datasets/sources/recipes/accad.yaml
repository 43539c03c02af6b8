title: ACCAD Open Motion Project
folders: [accad, accad-*, accad_*]
licence: CC BY 3.0
citation: Open Motion Project by ACCAD, The Ohio State University.
subject: '(Female[0-9]|Male[0-9])'
