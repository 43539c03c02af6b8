title: Berkeley Multimodal Human Action Database
folders: [mhad, BerkeleyMHAD]
licence: BSD 2-clause; copyright 2013, Regents of the University of California
citation: Ofli, Chaudhry, Kurillo, Vidal and Bajcsy (2013), Berkeley MHAD, IEEE WACV.
subject: '_(s[0-9]+)_'
